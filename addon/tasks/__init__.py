"""What the panel does, as functions that need no window."""
