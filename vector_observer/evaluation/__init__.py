"""An estimate held against a reference and against peers: alignment and scores."""
