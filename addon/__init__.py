"""Blender scenes from traces, and rendering them. Only `ui` needs a window."""
