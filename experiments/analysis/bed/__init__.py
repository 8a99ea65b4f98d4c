"""The inside of a bed: its fields, its force balance and its structure. Start at `analyse.py`."""
