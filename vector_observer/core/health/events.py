"""What a step can report, one bit each. `findings.py` puts them into words."""

# The IMU sample was skipped.
BAD_STAMP = 1 << 0
BAD_VALUE = 1 << 1
ZERO_ACCEL = 1 << 2
GYRO_SPIKE = 1 << 3
ACCEL_SPIKE = 1 << 4
REPEATED = 1 << 5
LATE = 1 << 6
NO_TIME = 1 << 7
SKIPPED = (1 << 8) - 1

# The magnetometer sample was skipped.
BAD_MAG = 1 << 8
MAG_SPIKE = 1 << 9
MAG_REPEATED = 1 << 10

# Something happened at this sample.
GAP = 1 << 11
CLOCK_FORWARD = 1 << 12
CLOCK_BACK = 1 << 13
RESTART = 1 << 14
BURST = 1 << 15
NO_STAMPS = 1 << 16
GYRO_CLIPPED = 1 << 17
MAG_CLOCK = 1 << 18
RECOVERY = 1 << 19
DIVERGED = 1 << 20

# Conditions that last. The step reports each when it begins.
MAG_SILENT = 1 << 21
MAG_DISTURBED = 1 << 22
MAG_UNITS = 1 << 23
MAG_NOT_CONSTANT = 1 << 24
ACCEL_UNITS = 1 << 25
NO_GRAVITY = 1 << 26
GYRO_UNITS = 1 << 27

BAD_VELOCITY = 1 << 32
VELOCITY_CLOCK = 1 << 33
