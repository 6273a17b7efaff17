"""Runs the step as machine code where that pays. The node imports none of this."""
