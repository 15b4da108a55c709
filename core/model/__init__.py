"""The hybrid model: its rules, the world that they act on, and the agents' schedules."""
