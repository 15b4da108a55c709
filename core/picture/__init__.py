"""What a picture of a run shows, worked out without Blender."""
