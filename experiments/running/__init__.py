"""One run: its job, the loop that drives it, its signals and its progress."""
