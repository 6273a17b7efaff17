"""What the node publishes: the answer to each sample, and its health."""
