"""A measured flow: glass beads that tumble in a plain drum, and our prediction of it."""
