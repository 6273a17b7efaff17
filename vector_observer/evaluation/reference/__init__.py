"""A reference attitude: its convention, its alignment with the IMU, and scores against it."""
