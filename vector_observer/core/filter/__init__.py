"""The filter: its state, its prediction, its recovery, and the order of a correction."""
