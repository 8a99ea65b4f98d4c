"""What the validation study observed, and what follows from it."""
