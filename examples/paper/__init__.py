"""The eight figures of the paper. Each script runs on its own."""
