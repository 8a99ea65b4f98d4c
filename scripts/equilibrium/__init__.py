"""The runs behind the `equilibrium` model: its constants, and its test."""
