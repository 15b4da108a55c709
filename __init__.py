"""Rhombot: simulate and render the 3D hybrid model of programmable matter.

This folder is both the Python package and the Blender extension. Importing it needs no Blender.
"""


def register() -> None:
    from .addon import ui
    from .scripts.cli import main_in_blender

    ui.register(main_in_blender)


def unregister() -> None:
    from .addon import ui

    ui.unregister()
