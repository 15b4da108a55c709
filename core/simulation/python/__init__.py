"""Steps in plain Python, which needs nothing but what Blender ships."""
