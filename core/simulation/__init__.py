"""Running an algorithm: the options of a run, and its loop for any number of agents."""
