"""What the node publishes for each sample, and how it gets past a stalled subscriber."""
