"""Configurations, the kinds of thing that they hold, and their graphs."""
