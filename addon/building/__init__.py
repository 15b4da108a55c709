"""The objects of a scene, translated from the description of a picture."""
