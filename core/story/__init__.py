"""Stories, shots and timelines: which step, camera and annotations each frame has."""
