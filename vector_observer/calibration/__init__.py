"""The errors of the magnetometer, the accelerometer and the gyro, from one recording."""
