"""Rhombot: simulate and render the 3D hybrid model of programmable matter.

This folder is both the Python package and the Blender extension. Importing it needs no Blender.
"""


def register() -> None:
    from .addon import ui
    from .scripts.cli import main

    ui.register(main)


def unregister() -> None:
    from .addon import ui

    ui.unregister()
