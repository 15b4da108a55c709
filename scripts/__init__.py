"""The command line, batches, experiments and benchmarks."""
