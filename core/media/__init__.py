"""Image and model files that Rhombot writes itself, since Blender ships no library for them."""
