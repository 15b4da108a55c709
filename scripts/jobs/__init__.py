"""Render jobs: their inputs, their files, and the Blender that runs them."""
