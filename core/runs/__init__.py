"""What goes with the simulator: a run's record, its check, and runs written by hand."""
