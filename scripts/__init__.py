"""The command line, batches, experiments and benchmarks."""

from ..core.ground import former_imports

former_imports.serve(__name__)
