"""The filter's state, its prediction, and one file for each measurement."""
