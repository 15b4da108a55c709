"""Example shapes, job files and scripts; `rhombot examples` copies them out."""
