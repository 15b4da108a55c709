"""Frames from a scene or straight from a picture, and videos from frames."""
