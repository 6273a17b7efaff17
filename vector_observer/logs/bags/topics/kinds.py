"""The message types that hold each quantity, and the field that it is in."""

from vector_observer.logs.bags.topics import px4

IMU = "sensor_msgs/msg/Imu"
MAGNETIC_FIELD = "sensor_msgs/msg/MagneticField"
ODOMETRY = "nav_msgs/msg/Odometry"
VECTOR = "geometry_msgs/msg/Vector3Stamped"

GYRO = {
    IMU: "angular_velocity",
    VECTOR: "vector",
    "geometry_msgs/msg/TwistStamped": "twist.angular",
}
ACCEL = {
    IMU: "linear_acceleration",
    VECTOR: "vector",
    "geometry_msgs/msg/AccelStamped": "accel.linear",
}
WHOLE_IMU = {IMU: "", px4.IMU: ""}
MAG = {MAGNETIC_FIELD: "magnetic_field", VECTOR: "vector", px4.MAG: ""}
TWIST = {
    "geometry_msgs/msg/TwistStamped": "twist",
    "geometry_msgs/msg/TwistWithCovarianceStamped": "twist.twist",
    ODOMETRY: "twist.twist",
}
ATTITUDE = {
    IMU: "orientation",
    "geometry_msgs/msg/PoseStamped": "pose.orientation",
    "geometry_msgs/msg/PoseWithCovarianceStamped": "pose.pose.orientation",
    "geometry_msgs/msg/QuaternionStamped": "quaternion",
    "geometry_msgs/msg/TransformStamped": "transform.rotation",
    ODOMETRY: "pose.pose.orientation",
    px4.ATTITUDE: "q",
}
