"""Bags for tests, serialised and written by rosbags and by the MCAP library."""

from functools import cache

import numpy as np
from mcap.writer import Writer as McapWriter
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

IMU = "sensor_msgs/msg/Imu"
MAG = "sensor_msgs/msg/MagneticField"
VECTOR = "geometry_msgs/msg/Vector3Stamped"
TF = "tf2_msgs/msg/TFMessage"
DRIVER = "driver/msg/State"
BUNDLE = "driver/msg/Bundle"

START = 1_700_000_000_000_000_000
STEP = 10_000_000
LATENCY = 1_000_000

_OWN_TYPES = {
    DRIVER: "std_msgs/Header header\nuint8 status\nstring[] faults\nfloat32[] voltages\n"
    "sensor_msgs/Imu imu\nbool valid\nsensor_msgs/MagneticField mag\nint16[3] raw",
    BUNDLE: "sensor_msgs/Imu[] samples",
}


def store(ros1=False):
    return _store(ros1)


@cache
def _store(ros1):
    types = get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_JAZZY)
    extra = {TF: "geometry_msgs/TransformStamped[] transforms"} if ros1 else {}
    for name, text in {**_OWN_TYPES, **extra}.items():
        types.register(get_types_from_msg(text, name))
    return types


def build(kind, values, ros1=False):
    """A message from nested dictionaries; a tuple is x y z (w). What is left out is zero."""
    if isinstance(values, tuple):
        values = dict(zip("xyzw", values, strict=False))
    fields = {}
    for name, (node, details) in store(ros1).fielddefs[kind][1]:
        if node.name == "NAME":
            fields[name] = build(details, values.get(name, {}), ros1)
        elif node.name == "BASE":
            fields[name] = values.get(name, "" if details[0] == "string" else 0)
        else:
            (inner, item), length = details
            given = values.get(name, [0] * length)
            if inner.name == "NAME":
                fields[name] = [build(item, value, ros1) for value in given]
            else:
                fields[name] = given if item[0] == "string" else np.array(given, item[0])
    return store(ros1).types[kind](**fields)


def serialise(kind, values, ros1=False, **options):
    encode = store(ros1).serialize_ros1 if ros1 else store().serialize_cdr
    return bytes(encode(build(kind, values, ros1), kind, **options))


def header(stamp, frame="imu_link"):
    return {"stamp": {"sec": stamp // 10**9, "nanosec": stamp % 10**9}, "frame_id": frame}


def gyr(i):
    return (0.001 * i, 0.2, -0.3)


def acc(i):
    return (0.1, 0.002 * i, 9.8)


def field(i):
    return (1e-8 * i, 2e-5, -4.5e-5)


def imu(i, stamp=None, frame="imu_link", **more):
    head = header(START + i * STEP if stamp is None else stamp, frame)
    return {"header": head, "angular_velocity": gyr(i), "linear_acceleration": acc(i), **more}


def mag(i, stamp=None, frame="imu_link"):
    head = header(START + i * STEP - 1000 if stamp is None else stamp, frame)
    return {"header": head, "magnetic_field": field(i)}


def arrival(i):
    return START + i * STEP + LATENCY


def topic(name, kind, make, rows=range(50), early=0):
    """Entries of (topic, type, bag time, message) for a writer."""
    return [(name, kind, arrival(i) - early, make(i)) for i in rows]


def in_order(*topics):
    return sorted((entry for entries in topics for entry in entries), key=lambda entry: entry[2])


def standard(count=50):
    """An IMU, and a magnetometer message just before every fifth of its messages."""
    return in_order(
        topic("/imu/data_raw", IMU, imu, range(count)),
        topic("/imu/mag", MAG, mag, range(0, count, 5), early=500),
    )


def assert_standard(samples, count=50):
    rows = np.arange(count)
    np.testing.assert_array_equal(samples.stamp, START + rows * STEP)
    np.testing.assert_array_equal(samples.gyr, [gyr(i) for i in rows])
    np.testing.assert_array_equal(samples.acc, [acc(i) for i in rows])
    np.testing.assert_array_equal(samples.mag, [[np.nan] * 3 if i % 5 else field(i) for i in rows])
    np.testing.assert_array_equal(samples.mag_stamp[::5], samples.stamp[::5] - 1000)


def _write(writer, entries, ros1):
    """A message may be bytes already, or None for a topic without messages."""
    connections = {}
    with writer:
        for name, kind, time, values in entries:
            if name not in connections:
                connections[name] = writer.add_connection(name, kind, typestore=store(ros1))
            if values is not None:
                data = values if isinstance(values, bytes) else serialise(kind, values, ros1)
                writer.write(connections[name], time, data)


def write_ros2(path, entries, storage="MCAP", compression="NONE"):
    writer = rosbag2.Writer(path, version=9, storage_plugin=rosbag2.StoragePlugin[storage])
    writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
    _write(writer, entries, ros1=False)
    return path


def write_ros1(path, entries, compression=None, chunk_size=4000):
    writer = rosbag1.Writer(path)
    writer.chunk_threshold = chunk_size
    if compression:
        writer.set_compression(rosbag1.Writer.CompressionFormat[compression])
    _write(writer, entries, ros1=True)
    return path


def _own_definition(kind):
    return "ros2msg", store().generate_msgdef(kind, ros_version=2)[0]


def write_mcap(path, entries, definition=_own_definition, chunk_size=4000, **options):
    """A bare file with small chunks. `definition` gives (encoding, text) for a type."""
    channels = {}
    with path.open("wb") as file:
        writer = McapWriter(file, chunk_size=chunk_size, **options)
        writer.start("ros2")
        for name, kind, time, values in entries:
            if name not in channels:
                encoding, text = definition(kind)
                schema = writer.register_schema(kind, encoding, text.encode())
                channels[name] = writer.register_channel(name, "cdr", schema)
            data = values if isinstance(values, bytes) else serialise(kind, values)
            writer.add_message(channels[name], time, data, time)
        writer.finish()
    return path
