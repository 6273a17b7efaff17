"""What the node says of its health: its own findings, /diagnostics and the log."""
