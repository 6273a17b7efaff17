"""What is wrong with the input: events, the monitors that raise them, and their words."""
