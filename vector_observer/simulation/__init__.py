"""Made-up recordings with known truth: motions, vehicles, sensors, and the paper's experiment."""
