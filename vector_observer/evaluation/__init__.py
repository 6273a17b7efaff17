"""Simulation, error metrics, peers, calibration, tuning and the report."""
