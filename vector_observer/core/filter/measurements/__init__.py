"""One file for each measurement, and beside it what decides how far to trust it."""
