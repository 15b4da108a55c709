"""Time: which step, camera and annotations each frame has."""
