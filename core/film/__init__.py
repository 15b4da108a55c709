"""A story as frames: its plan, in parts that are plain data, and the making of their pixels."""
