"""Rigs with a free shaft: the start, the jam and the breakaway test."""

TESTS = ("start", "jam", "breakaway")
