"""The simulator, and the traces that it records."""
