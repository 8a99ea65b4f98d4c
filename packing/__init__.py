"""Making and measuring packings of spheres, on plain arrays."""
