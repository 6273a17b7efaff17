# The layout of PX4 1.14 to 1.18. The field is in gauss, forward-right-down.
uint64 timestamp
uint64 timestamp_sample
uint32 device_id
float32[3] magnetometer_ga
uint8 calibration_count
