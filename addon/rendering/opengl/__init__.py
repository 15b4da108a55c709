"""The fast way to a picture: flat looks drawn with Blender's `gpu` module, without a scene."""
