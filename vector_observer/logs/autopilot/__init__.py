"""The logs of PX4 and ArduPilot, from on board or from a ground station."""
