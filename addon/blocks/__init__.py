"""Blender's data blocks: making them, keying them, and telling ours from the user's."""
