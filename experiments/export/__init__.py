"""A run in the file formats of other programs. `exporting.export_run` writes them."""

FORMATS = ("vtkhdf", "pvd", "dump", "data", "csv")
