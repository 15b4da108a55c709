"""The earlier name of `metadata`, as a module so that it is there in the extension too."""

from .metadata import make_recipe, read_recipe, stamp

__all__ = ["make_recipe", "read_recipe", "stamp"]
