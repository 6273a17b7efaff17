"""The magnetometer's hard and soft iron and the gyro's bias, from one recording."""
