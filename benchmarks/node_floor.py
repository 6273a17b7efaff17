"""The node's peer: a relay that does no work but what any filter in any language must.

It waits on the IMU's queue, takes one message of each topic without decoding it, and publishes
imu/data and TF. That costs about what the C++ imu_filter_madgwick does.
"""

import rclpy
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import Imu, MagneticField
from tf2_msgs.msg import TFMessage

from vector_observer.messages import cdr
from vector_observer.ros.qos import DEPTH


def main() -> None:
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("floor")
    data = node.create_publisher(Imu, "imu/data", DEPTH)
    tf = node.create_publisher(TFMessage, "/tf", DEPTH)
    transform = cdr.encode_tf(0, "odom", "imu_link", (0.0, 0.0, 0.0, 1.0))
    qos = QoSProfile(depth=DEPTH, reliability=ReliabilityPolicy.BEST_EFFORT)
    imu = node.create_subscription(Imu, "imu/data_raw", print, qos, raw=True).handle
    mag = node.create_subscription(MagneticField, "imu/mag", print, qos, raw=True).handle
    wait_set = rclpy_implementation.WaitSet(1, 0, 0, 0, 0, 0, node.context.handle)
    node.get_logger().info("ready")
    while True:
        wait_set.clear_entities()
        wait_set.add_subscription(imu)
        wait_set.wait(-1)
        mag.take_message(MagneticField, True)
        if taken := imu.take_message(Imu, True):
            data.publish(taken[0])
            tf.publish(transform)
