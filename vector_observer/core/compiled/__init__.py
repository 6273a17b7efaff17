"""Runs the step as machine code where that pays. The node needs none of this."""
