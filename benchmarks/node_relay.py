"""The node's peer: the least that an rclpy node can do with an Imu, on the default executor."""

import rclpy
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Imu

from vector_observer.ros.qos import DEPTH


def main() -> None:
    rclpy.init()
    node = rclpy.create_node("relay")
    publisher = node.create_publisher(Imu, "imu/data", DEPTH)
    # The node's queue, so that neither loses messages for want of room.
    qos = QoSProfile(depth=DEPTH, reliability=ReliabilityPolicy.BEST_EFFORT)
    node.create_subscription(Imu, "imu/data_raw", publisher.publish, qos)
    node.get_logger().info("ready")
    rclpy.spin(node)
