"""What a scene remembers of its shape, its run and its settings."""
