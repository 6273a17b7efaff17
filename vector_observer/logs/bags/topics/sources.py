"""The places in a bag that hold a sensor or an attitude, and the choice among them."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate

from vector_observer.errors import InputError
from vector_observer.logs.bags.containers.bag import Bag
from vector_observer.logs.bags.containers.storage import Topic
from vector_observer.logs.bags.decoding.definitions import layout
from vector_observer.logs.bags.decoding.streams import Source
from vector_observer.logs.bags.topics import px4
from vector_observer.logs.options import ReadOptions
from vector_observer.messages.px4 import is_version_of

IMU = "sensor_msgs/msg/Imu"
MAGNETIC_FIELD = "sensor_msgs/msg/MagneticField"
ODOMETRY = "nav_msgs/msg/Odometry"
_VECTOR = "geometry_msgs/msg/Vector3Stamped"

# For each quantity: the message types that hold it, and the field that it is in.
GYRO = {
    IMU: "angular_velocity",
    _VECTOR: "vector",
    "geometry_msgs/msg/TwistStamped": "twist.angular",
}
ACCEL = {
    IMU: "linear_acceleration",
    _VECTOR: "vector",
    "geometry_msgs/msg/AccelStamped": "accel.linear",
}
WHOLE_IMU = {IMU: "", px4.IMU: ""}
MAG = {MAGNETIC_FIELD: "magnetic_field", _VECTOR: "vector", px4.MAG: ""}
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

_GYRO_NAME = re.compile(r"(?<![a-z])(gyr|angular_?(vel|rate))", re.IGNORECASE)
_ACCEL_NAME = re.compile(r"(?<![a-z])acc(el|(?![a-z]))", re.IGNORECASE)
_MAG_NAME = re.compile(r"(?<![a-z])(mag(?!nitude)|compass)", re.IGNORECASE)
_DERIVED_NAME = re.compile(r"(?<![a-z])(bias|free|cmd|offset|setpoint)", re.IGNORECASE)
_UNMEASURED_NAME = re.compile(r"(?<![a-z])(cmd|command|setpoint|target|ground_?truth)", re.I)
_NESTS_A_SENSOR = re.compile(r"sensor_msgs(/|::)(msg(/|::))?(Imu|MagneticField)\b")


@dataclass(frozen=True)
class Sensors:
    gyro: Source
    accel: Source
    mag: Source | None
    world_velocity: Source | None
    body_velocity: Source | None

    def __str__(self) -> str:
        read = [f"gyro {self.gyro}", f"accel {self.accel}"]
        if self.gyro == self.accel:
            read = [f"IMU {self.gyro}"]
        read.append(f"magnetometer {self.mag}" if self.mag else "no magnetometer")
        velocities = {"world": self.world_velocity, "body": self.body_velocity}
        read += [f"{axes} velocity {source}" for axes, source in velocities.items() if source]
        return ", ".join(read)


class Catalogue:
    """Every source in a bag. Choices that are not obvious are noted on the bag."""

    def __init__(self, bag: Bag) -> None:
        self._bag = bag
        self._all = [source for topic in bag.counts for source in _sources(bag, topic)]

    def of_type(self, types: dict[str, str]) -> list[Source]:
        return [s for s in self._all if s.type in types and self._bag.counts[s.topic]]

    def named(self, name: str, types: dict[str, str], option: str) -> Source:
        """The source that the user asked for."""
        matches = self._matches(name)
        name = "/" + name.lstrip("/")
        fitting = [source for source in matches if source.type in types]
        filled = [source for source in fitting if self._bag.counts[source.topic]]
        if len(filled) == 1:
            return filled[0]
        if filled:
            problem = f"{name} holds more than one"
        elif fitting:
            problem = f"{name} has no messages"
        elif matches:
            problem = f"{name} is a {matches[0].type}, not one of {_short_names(types)}"
        else:
            problem = f"the bag has no topic {name}"
        choices = _list(filled or self.of_type(types)) or "nothing in this bag"
        raise InputError(f"{problem}; {option} can be {choices}")

    def beside(self, imu: Source, types: Sequence[str]) -> Source | None:
        """The same PX4 vehicle's topic of one of these types: its selected sensor's, if any."""
        found = [
            source
            for kind in types
            for source in self.of_type({kind: ""})
            if px4.vehicle(source.topic) == px4.vehicle(imu.topic)
        ]
        return min(found, key=lambda source: "/vehicle_" not in str(source), default=None)

    def sensors(self, options: ReadOptions) -> Sensors:
        gyro, accel = self._inertial(options)
        asked = options.mag_topic
        mag = self.named(asked, MAG, "--mag-topic") if asked else self._mag(gyro)
        return Sensors(gyro, accel, mag, *self._velocities(gyro, options))

    def _inertial(self, options: ReadOptions) -> tuple[Source, Source]:
        imu = gyro = accel = None
        if options.imu_topic:
            imu = self.named(options.imu_topic, WHOLE_IMU, "--imu-topic")
        if options.gyro_topic:
            gyro = self.named(options.gyro_topic, GYRO, "--gyro-topic")
        if options.accel_topic:
            accel = self.named(options.accel_topic, ACCEL, "--accel-topic")
        gyros = [gyro] if gyro else self._called(GYRO, _GYRO_NAME, but_not=_ACCEL_NAME)
        accels = [accel] if accel else self._called(ACCEL, _ACCEL_NAME, but_not=_GYRO_NAME)
        imus = self.of_type(WHOLE_IMU)
        if gyros and accels:
            imus = [source for source in imus if source not in gyros + accels]
            if not imu and (gyro or accel or not imus):
                gyro = self._choose(gyros, "gyro", "--gyro-topic", [_is_raw])
                return gyro, self._choose(accels, "accel", "--accel-topic", [_near(gyro), _is_raw])
        if not (imu or imus):
            raise InputError(self._why_no_imu())
        preferences = [_is_conventional, _is_raw, self._is_not_our_output, _is_standard]
        imu = imu or self._choose(imus, "IMU", "--imu-topic", preferences)
        if imu.is_px4 and (gyro or accel):
            raise InputError(f"{imu} has both sensors: drop --gyro-topic and --accel-topic")
        return gyro or imu, accel or imu

    def _mag(self, imu: Source) -> Source | None:
        if imu.is_px4:
            return self.beside(imu, [px4.MAG])
        mags = self.of_type({MAGNETIC_FIELD: ""}) or self._called({_VECTOR: ""}, _MAG_NAME)
        if mags:
            preferences = [_near(imu), _is_conventional, _is_raw]
            return self._choose(mags, "magnetometer", "--mag-topic", preferences)
        if empty := [source for source in self._all if source.type == MAGNETIC_FIELD]:
            self._bag.note(f"the magnetometer topic {_list(empty)} has no messages")
        return None

    def _velocities(self, imu: Source, options: ReadOptions) -> list[Source | None]:
        """No frame tells the world's axes from the body's, so a twist is used only if named."""
        asked = options.world_velocity_topic, options.body_velocity_topic
        if asked[0] and asked[0] == asked[1]:
            raise InputError(f"{asked[0]} cannot be both the world's velocity and the body's")
        world = self._velocity(asked[0], "world", TWIST | dict.fromkeys(px4.GNSS, ""))
        body = self._velocity(asked[1], "body", TWIST)
        if imu.is_px4 and not asked[0]:
            world = self.beside(imu, px4.GNSS)
        free = [
            f"--{axes}-velocity-topic takes {what}"
            for axes, what, used in (
                ("world", "GNSS velocity in ENU", world),
                ("body", "wheel odometry or a Doppler log", body),
            )
            if not used
        ]
        unused = [
            source
            for source in self.of_type(TWIST)
            if source not in (imu, world, body) and not _UNMEASURED_NAME.search(str(source))
        ]
        if free and unused:
            self._bag.note(f"a velocity that was not used: {_list(unused)}; {', and '.join(free)}")
        return [world, body]

    def _velocity(self, name: str | None, axes: str, types: dict[str, str]) -> Source | None:
        if not name:
            return None
        fitting = [source for source in self._matches(name) if source.type in types]
        if fitting and not any(self._bag.counts[source.topic] for source in fitting):
            self._bag.note(f"warning: the {axes} velocity topic {fitting[0]} has no messages")
            return None
        try:
            return self.named(name, types, f"--{axes}-velocity-topic")
        except InputError as error:
            raise InputError(f"{error}; to do without, leave {axes}_velocity_topic empty") from None

    def _matches(self, name: str) -> list[Source]:
        """A relative name may lie in a namespace, and PX4's may have the suffix of a version."""
        whole = "/" + name.lstrip("/")
        return (
            [s for s in self._all if whole in (str(s), s.topic.name)]
            or [s for s in self._all if s.is_px4 and is_version_of(s.topic.name, whole)]
            or [s for s in self._all if name != whole and s.topic.name.endswith(whole)]
        )

    def _is_not_our_output(self, source: Source) -> int:
        """A bag that was recorded beside this node has its imu/data, next to imu/gyro_bias."""
        namespace, _, name = str(source).rpartition("/")
        return name != "data" or not self._matches(f"{namespace}/gyro_bias")

    def _called(
        self, types: dict[str, str], name: re.Pattern[str], but_not: re.Pattern[str] = _DERIVED_NAME
    ) -> list[Source]:
        return [
            source
            for source in self.of_type(types)
            if name.search(str(source))
            and not (but_not.search(str(source)) or _DERIVED_NAME.search(str(source)))
        ]

    def _choose(
        self,
        sources: list[Source],
        what: str,
        option: str,
        preferences: Sequence[Callable[[Source], int]],
    ) -> Source:
        best = sources
        for score in preferences:
            highest = max(map(score, best))
            best = [source for source in best if score(source) == highest]
        if len(best) > 1:
            raise InputError(f"several {what} topics: {_list(sources)}; choose one with {option}")
        if others := [source for source in sources if source != best[0]]:
            self._bag.note(f"chose {best[0]} over {_list(others)}; {option} chooses another")
        return best[0]

    def _why_no_imu(self) -> str:
        if self._bag.cut_short and not self.of_type(GYRO):
            return "the bag is cut short before its first IMU message, if it had any"
        if empty := [source for source in self._all if source.type in WHOLE_IMU]:
            return f"the IMU topic {_list(empty)} has no messages: was the driver running?"
        if not any(self._bag.counts.values()):
            return "the bag has no messages"
        if any(source.is_px4 for source in self._all):
            return (
                "the bag has PX4's messages, but no SensorCombined: record fmu/out/sensor_combined"
            )
        topics = _list([f"{topic.name} ({topic.type})" for topic in self._bag.counts])
        return (
            f"the bag has no sensor_msgs/Imu among {topics}; for a gyro and an accelerometer on "
            "separate topics give --gyro-topic and --accel-topic. A driver's own message can be "
            "read only if the bag holds its definition"
        )


def _sources(bag: Bag, topic: Topic) -> list[Source]:
    sources = [Source(px4.defined(bag, topic), "", topic.type)]
    if topic.type not in (IMU, MAGNETIC_FIELD) and _NESTS_A_SENSOR.search(topic.definition):
        with suppress(InputError):  # A topic that cannot be decoded must not stop the others.
            fields = layout(topic).below()
            sources += [
                Source(topic, p, f.type) for p, f in fields if f.type in (IMU, MAGNETIC_FIELD)
            ]
    return sources


def _is_conventional(source: Source) -> int:
    """Higher for the names of REP 145, and highest at the root."""
    name = str(source)
    endings = ("/data_raw", "/imu/data_raw", "/mag", "/imu/mag")
    return sum(map(name.endswith, endings)) + (name in ("/imu/data_raw", "/imu/mag"))


def _is_standard(source: Source) -> int:
    return source.type == IMU


def _is_raw(source: Source) -> int:
    return bool(re.search(r"(?<![a-z])raw(?![a-z])", str(source)))


def _near(other: Source) -> Callable[[Source], int]:
    """Higher for a source that shares more of its namespace with `other`."""
    namespaces = list(accumulate(re.findall(r"[^/.]*[/.]", str(other))))
    return lambda source: sum(map(str(source).startswith, namespaces))


def _short_names(types: dict[str, str]) -> str:
    return ", ".join(name.rpartition("/")[2] for name in types)


def _list(items: Sequence[object], most: int = 12) -> str:
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + more
