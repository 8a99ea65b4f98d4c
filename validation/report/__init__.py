"""The validation report: sections of text, tables and pictures, and two ways to write them."""
