"""Several sensors, and several files, as one recording."""
