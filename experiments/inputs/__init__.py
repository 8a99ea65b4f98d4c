"""The files that a case may name, read into plain arrays: meshes and beds."""
