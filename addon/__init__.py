"""Blender scenes from traces, and rendering them. Only `ui` needs a window."""

from ..core.utils import former_imports

former_imports.serve(__name__)
