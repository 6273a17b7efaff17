"""The smoother: the filter's own steps, recorded on the way forward and run backward."""
