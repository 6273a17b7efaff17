"""The node: messages in, Estimator, messages out."""
