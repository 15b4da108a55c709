"""The command line, batches, experiments and benchmarks."""

from ..core.utils import former_imports

former_imports.serve(__name__)
