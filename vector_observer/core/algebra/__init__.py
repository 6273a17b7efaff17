"""Vectors, rotations and least squares: mathematics that knows nothing of sensors."""
