"""The Estimator over a recording, and the outputs that the node would have given."""
