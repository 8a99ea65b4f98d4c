"""Users' measurements: reading their tables, and fitting friction to them."""
