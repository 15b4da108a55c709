"""Checks of an algorithm on many shapes and under every schedule, and of a trace."""
