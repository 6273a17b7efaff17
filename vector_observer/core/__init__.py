"""The mathematics and the Estimator: no ROS, no files, no logging."""
