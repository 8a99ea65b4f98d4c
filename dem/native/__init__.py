"""Compiling for the CPU with Numba: a safe cache, and the physics traced onto SIMD lanes."""
