"""Several agents: their rules, their schedules, their record, and a check of every schedule."""
