"""What the node listens to: its topics, their messages, and their order."""
