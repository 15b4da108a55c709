"""The record of a run: its replay, the names of its steps, selections and explanations."""
