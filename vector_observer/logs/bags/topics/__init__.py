"""What the topics of a bag mean: its sensors, velocities, reference and TF."""
