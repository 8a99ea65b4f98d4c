"""The first release's names for the wall maps, which live in `experiments.analysis`."""
