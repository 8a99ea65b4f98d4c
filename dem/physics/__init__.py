"""The physics, written once as branch-free functions that NumPy runs and every engine compiles."""
