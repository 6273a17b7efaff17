"""The node: sensor messages in, through the Estimator, attitude out."""

from __future__ import annotations

import time
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_srvs.srv import Trigger

from vector_observer.core.algebra.rotation import to_euler
from vector_observer.core.estimator import Estimator
from vector_observer.messages import cdr
from vector_observer.messages.static_tree import tf_name
from vector_observer.ros.inputs.stream import Inputs
from vector_observer.ros.outputs.answers import Outputs
from vector_observer.ros.outputs.diagnostics import Diagnostics
from vector_observer.ros.settings import Settings
from vector_observer.ros.transforms import Transforms
from vector_observer.ros.variants import Variant

Values = Any


class ObserverNode(Node):
    def __init__(self, variant: Variant) -> None:
        super().__init__(variant.node_name)
        self._imu_frame: str | None = None
        self._mag_frame: str | None = None
        self._last_mag: tuple[int, Values] | None = None
        self._static_mounting: tuple[float, ...] | None = None
        self._sim_time = False

        self._settings = settings = Settings(self, variant)
        self._estimator = Estimator(settings.parameters)
        self._transforms = Transforms(self, self._configure)
        self._outputs = Outputs(self, variant, settings, self._estimator, self._transforms)
        self._inputs = Inputs(self, variant, self._on_imu, self._on_mag)
        self._configure()  # It declares the last parameters, the magnetometer's QoS.
        self._diagnostics = Diagnostics(self, self._estimator, self._inputs, settings.unknown())
        self.create_service(Trigger, "~/reset", self._on_reset)
        # On the steady clock, so that the report goes on while /clock is paused or jumps.
        self.create_timer(1.0, self._on_timer, clock=Clock(clock_type=ClockType.STEADY_TIME))
        settings.follow(self._configure)

    @property
    def subscriptions(self) -> list[Any]:
        """What an executor serves: all but the sensors' subscriptions, which `Inputs` reads."""
        sensors = (self._inputs.imu.subscription, self._inputs.mag.subscription)
        return [entry for entry in super().subscriptions if entry not in sensors]

    @property
    def waitables(self) -> list[Any]:
        """Without rclpy's QoS event handlers, which the executor would poll in every pass."""
        return [self._inputs]

    def summary(self) -> str:
        sensors = (self._inputs.imu, self._inputs.mag)
        topics = " and ".join(s.subscription.topic_name for s in sensors if s.subscription)
        return f"listening to {topics}, preset {self._settings['preset']}"

    def _on_imu(self, message: cdr.Decoded) -> None:
        stamp, frame, values = message
        if frame != self._imu_frame:
            self._imu_frame = frame
            self._configure()
        # The Estimator falls back on the time of arrival where the stamps are of no use.
        arrival = self._simulated_arrival(stamp) if self._sim_time else time.monotonic_ns()
        gyr: Values = values[cdr.ANGULAR_VELOCITY]
        acc: Values = values[cdr.LINEAR_ACCELERATION]
        self._outputs.answer(stamp, values, self._estimator.update_imu(stamp, gyr, acc, arrival))
        self._diagnostics.last_imu = message

    def _simulated_arrival(self, stamp: int) -> int:
        # /clock is read in the executor's turn, which must come often while the stamps are stuck.
        last = self._diagnostics.last_imu
        self._inputs.share = last is None or last[0] == stamp
        return self.get_clock().now().nanoseconds

    def _on_mag(self, message: cdr.Decoded) -> None:
        stamp, frame, values = message
        if frame != self._mag_frame:
            self._mag_frame = frame
            self._configure()
        self._last_mag = (stamp, values[cdr.MAGNETIC_FIELD])
        self._outputs.builder.field = self._last_mag[1]
        self._estimator.update_mag(*self._last_mag)

    def _on_reset(self, request: Any, response: Any) -> Any:
        self._estimator.reset()
        response.success = True
        response.message = "the estimate starts afresh from the next sample"
        self.get_logger().info(f"reset: {response.message}")
        return response

    def _on_timer(self) -> None:
        self._inputs.drain()  # The magnetometer's queue too, in case the IMU is silent.
        self._diagnostics.report(self._outputs.problems)

    def _configure(self) -> None:
        """Follow a change of the settings, of static TF or of the sensors' frames."""
        self._sim_time = self._settings.use_sim_time
        self._inputs.share = False
        if self._settings.parameters.use_mag:
            self._inputs.mag.subscribe(self)
        self._outputs.configure(self._imu_frame)
        self._configure_estimator()

    def _configure_estimator(self) -> None:
        parameters = self._settings.parameters
        imu_frame, mag_frame = tf_name(self._imu_frame or ""), tf_name(self._mag_frame or "")
        mounting = None
        if imu_frame != mag_frame and not any(parameters.mag_mounting):
            rotation = self._transforms.tree.rotation(imu_frame, mag_frame)
            mounting = to_euler(rotation) if rotation else None
        if mounting:
            parameters, mag_frame = parameters.replace(mag_mounting=mounting), imu_frame
        if parameters != self._estimator.parameters:
            self._estimator.parameters = parameters
        if mounting and mounting != self._static_mounting:
            angles = ", ".join(f"{angle:.4f}" for angle in mounting)
            self.get_logger().info(f"static TF gives the magnetometer's mounting: [{angles}] rad")
            if self._last_mag:  # It came before the mounting was known, and the Estimator drops it.
                self._estimator.update_mag(*self._last_mag)
        self._static_mounting = mounting
        self._estimator.set_frames(imu_frame, mag_frame)
