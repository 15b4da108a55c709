"""The command line, batches and experiments."""

from ..core.utils import former_imports

former_imports.serve(__name__)
