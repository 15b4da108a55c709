"""Long work in shares: exhaustive checks, searches, and an experiment's files."""
