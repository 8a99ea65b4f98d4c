"""What is worked out from a stored run: wall maps and fields."""
