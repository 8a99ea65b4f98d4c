"""Many cases at once: studies, their folders, and the executors that work through them."""
