"""What the node and the commands share: parameter files, safe outputs, terminal text."""
