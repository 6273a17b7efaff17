"""Made-up recordings with known truth, and the paper's experiment."""
