"""ULog and DataFlash: small logs written here from the formats' specifications, and real ones."""

import struct
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from scipy.spatial.transform import Rotation

from test.logs.damage import damages
from vector_observer.core.intake.samples import NO_STAMP
from vector_observer.errors import InputError
from vector_observer.logs.options import ReadOptions
from vector_observer.logs.read import read

# A vehicle at roll 20°, pitch 10° (nose up), heading 30° east of north, in the autopilots' axes.
NED = Rotation.from_euler("xyz", [20, 10, 30], degrees=True)
GYRO = (0.125, 0.25, 0.5)
ACCEL = tuple(NED.inv().apply([0, 0, -9.81]))
GAUSS = tuple(NED.inv().apply([0.2, 0, 0.45]))
WXYZ = tuple(np.roll(NED.as_quat(), 1))
TIMES = range(1_000_000, 1_200_000, 10_000)  # µs


def rotations(quaternion):
    return Rotation.from_quat(np.roll(quaternion, -1, axis=-1))


def assert_ros_axes(recording):
    samples, attitude = recording.samples, rotations(recording.reference.quaternion[0])
    assert samples.stamp.tolist() == [1000 * time for time in TIMES]
    assert samples.gyr[0].tolist() == [0.125, -0.25, -0.5]
    np.testing.assert_allclose(attitude.as_euler("xyz", degrees=True), [20, -10, 60], atol=1e-4)
    np.testing.assert_allclose(attitude.apply(samples.acc[0]), [0, 0, 9.81], atol=1e-5)
    np.testing.assert_allclose(attitude.apply(samples.mag[0]), [0, 20e-6, -45e-6], atol=1e-7)
    assert np.flatnonzero(samples.mag_stamp != NO_STAMP).tolist() == [0, 4, 8, 12, 16]


def ulog(topics):
    """`topics` maps a name to its fields, their struct codes, and rows."""

    def message(kind, body):
        return struct.pack("<Hc", len(body), kind) + body

    data = b"ULog\x01\x12\x35\x01" + bytes(8)
    for name, (fields, _, _) in topics.items():
        data += message(b"F", f"{name}:uint64_t timestamp;{fields};".encode())
    for number, (name, (_, codes, rows)) in enumerate(topics.items()):
        data += message(b"A", struct.pack("<BH", 0, number) + name.encode())
        data += b"".join(message(b"D", struct.pack(f"<HQ{codes}", number, *row)) for row in rows)
    return data


def dataflash(messages):
    """`messages` maps a name to its format, its columns, and rows."""
    data = b""
    every = {"FMT": ("BBnNZ", "Type,Length,Name,Format,Columns", []), **messages}
    for number, (name, (letters, columns, rows)) in enumerate(every.items(), 128):
        codes = "<" + letters.translate(
            str.maketrans({"c": "h", "C": "H", "n": "4s", "N": "16s", "Z": "64s"})
        )
        texts = (text.encode() for text in (name, letters, columns))
        data += b"\xa3\x95\x80" + struct.pack(
            "<BB4s16s64s", number, 3 + struct.calcsize(codes), *texts
        )
        data += b"".join(bytes([0xA3, 0x95, number]) + struct.pack(codes, *row) for row in rows)
    return data


ATTITUDE = {"vehicle_attitude": ("float[4] q", "4f", [(TIMES[0], *WXYZ)])}
INERTIAL = "float[3] gyro_rad;float[3] accelerometer_m_s2"
ULOGS = {
    "2016": {
        "sensor_combined": (
            f"{INERTIAL};int32_t magnetometer_timestamp_relative;float[3] magnetometer_ga",
            "6fi3f",
            [
                (
                    t,
                    *GYRO,
                    *ACCEL,
                    0x7FFFFFFF if t % 40_000 == 30_000 else -(t % 40_000) - 7,
                    *GAUSS,
                )
                for t in TIMES
            ],
        ),
        **ATTITUDE,
    },
    "current": {
        **ATTITUDE,
        "vehicle_magnetometer": (
            "uint64_t timestamp_sample;float[3] magnetometer_ga",
            "Q3f",
            [(t + 900, t - 7, *GAUSS) for t in TIMES[::4]],
        ),
        "sensor_combined": (INERTIAL, "6f", [(t, *GYRO, *ACCEL) for t in TIMES]),
    },
    "raw sensors": {
        **ATTITUDE,
        "sensor_gyro": ("float x;float y;float z", "3f", [(t, *GYRO) for t in TIMES]),
        "sensor_accel": ("float x;float y;float z", "3f", [(t + 9, *ACCEL) for t in TIMES[::2]]),
        "sensor_mag": ("float x;float y;float z", "3f", [(t - 7, *GAUSS) for t in TIMES[::4]]),
    },
}

MILLIGAUSS = [round(1000 * value) for value in GAUSS]
SIX = "GyrX,GyrY,GyrZ,AccX,AccY,AccZ"
DATAFLASH = {
    "3.2": {
        "IMU": ("Iffffff", f"TimeMS,{SIX}", [(t // 1000, *GYRO, *ACCEL) for t in TIMES]),
        "IMU2": ("Iffffff", f"TimeMS,{SIX}", [(t // 1000, *ACCEL, *GYRO) for t in TIMES]),
        "MAG": ("Ihhh", "TimeMS,MagX,MagY,MagZ", [(t // 1000, *MILLIGAUSS) for t in TIMES[::4]]),
        "ATT": ("IccC", "TimeMS,Roll,Pitch,Yaw", [(1000, 2000, 1000, 3000)]),
    },
    "4.6": {
        "PARM": ("QNf", "TimeUS,Name,Value", [(0, b"COMPASS_USE", 0.0)]),
        "ATT": ("Qfff", "TimeUS,Roll,Pitch,Yaw", [(TIMES[0], 20, 10, 30)]),
        "MAG": (
            "QBhhhBI",
            "TimeUS,I,MagX,MagY,MagZ,Health,S",
            [(t, 0, 1, 2, 3, 1, t) for t in TIMES]
            + [(t, 1, *MILLIGAUSS, 1, t - t % 40_000 - 7) for t in TIMES]
            + [(TIMES[-1], 1, 0, 0, 0, 0, TIMES[-1])],
        ),
        "IMU": (
            "QBffffff",
            f"TimeUS,I,{SIX}",
            [row for t in TIMES for row in ((t, 1, *ACCEL, *GYRO), (t, 0, *GYRO, *ACCEL))],
        ),
    },
}
FILES = {
    **{f"ULog {name}": ulog(topics) for name, topics in ULOGS.items()},
    **{f"DataFlash {name}": dataflash(messages) for name, messages in DATAFLASH.items()},
}


@pytest.fixture
def load(tmp_path):
    def write_and_read(data, **options):
        (tmp_path / "log").write_bytes(data)
        return read(tmp_path / "log", ReadOptions(**options))

    return write_and_read


@pytest.mark.parametrize("name", FILES)
def test_old_and_new_logs_come_out_in_ros_axes_and_si(load, name):
    recording = load(FILES[name])
    assert_ros_axes(recording)
    assert not any("warning" in note for note in recording.notes)
    if name != "DataFlash 3.2":
        assert recording.samples.mag_stamp[4] == (TIMES[4] - 7) * 1000


def test_a_dataflash_log_as_text(load):
    messages = {**DATAFLASH["3.2"], "ATT": ("IccC", "TimeMS,Roll,Pitch,Yaw", [(1000, 20, 10, 30)])}
    lines = ["FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns"]
    for number, (name, (letters, columns, rows)) in enumerate(messages.items(), 129):
        lines += [f"FMT, {number}, 31, {name}, {letters}, {columns}"]
        lines += [", ".join(map(str, (name, *row))) for row in rows]
    assert_ros_axes(load(("\r\n".join(lines) + "\r\nMSG, the end\r\n").encode()))


@pytest.mark.parametrize(("name", "second"), [("3.2", "IMU2"), ("4.6", "IMU[1]")])
def test_another_instance_can_be_chosen(load, name, second):
    data = FILES[f"DataFlash {name}"]
    assert any(note.endswith(f"--imu-topic can also be {second}") for note in load(data).notes)
    assert load(data, imu_topic=second).samples.acc[0].tolist() == [0.125, -0.25, -0.5]
    with pytest.raises(InputError, match="the log has no IMU9; --imu-topic can be IMU"):
        load(data, imu_topic="IMU9")


def test_logs_without_an_imu(load):
    with pytest.raises(InputError, match="no sensor_combined samples: check SDLOG_PROFILE"):
        load(ulog(ATTITUDE))
    with pytest.raises(InputError, match="no IMU messages: enable IMU in LOG_BITMASK"):
        load(dataflash({"ATT": DATAFLASH["4.6"]["ATT"]}))


@pytest.mark.parametrize("name", ["ULog current", "DataFlash 4.6"])
def test_a_log_cut_short_gives_what_it_holds(load, name):
    recording = load(FILES[name][:-10])
    assert len(recording.samples) == 19
    assert any("cut short" in note for note in recording.notes)


def test_a_ulog_that_would_keep_pyulog_reading_for_ever_is_refused(load):
    definitions = ulog({}) + struct.pack("<Hc", 200, b"O") + b"\1" * 200
    with pytest.raises(InputError, match="it ends inside a message"):
        load(definitions + struct.pack("<Hc", 5, b"\0") + b"\1" * 4)


def test_a_format_of_no_length_is_refused(load):
    data = bytearray(FILES["DataFlash 3.2"])
    data[89 + 4] = 0
    with pytest.raises(InputError, match="corrupt"):
        load(data)


@pytest.mark.parametrize("name", FILES)
@given(damage=damages)
def test_any_damage_gives_samples_or_one_message(load, capfd, name, damage):
    with suppress(InputError):
        assert len(load(damage(FILES[name])).samples) > 0
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", ["px4_bench_2016.ulg", "px4_bench_fmu5.ulg", "ardusub.BIN"])
def test_a_real_logs_attitude_puts_gravity_up_and_the_field_north(data, name):
    recording = read(data / "logs" / name)
    samples, reference = recording.samples, recording.reference
    rows = samples.stamp.searchsorted(reference.stamp[:-1])
    attitude = rotations(reference.quaternion[:-1])
    up = np.median(attitude.apply(samples.acc[rows]), axis=0)
    east, north, _ = np.nanmedian(attitude.apply(samples.mag[rows]), axis=0)
    assert up[2] > 9.4
    assert np.hypot(up[0], up[1]) < 0.5
    assert abs(np.degrees(np.arctan2(east, north))) < 20  # the autopilot's north is true north
    assert 20e-6 < np.nanmedian(np.linalg.norm(samples.mag, axis=1)) < 100e-6


def held(mag):
    return mag[np.maximum.accumulate(np.isfinite(mag[:, 0]) * np.arange(len(mag)))]


def test_the_arducopter_log_agrees_with_its_csv(data):
    log, csv = read(data / "logs/arducopter_flight.bin"), read(data / "flights/arducopter.csv")
    samples, start = log.samples[: len(csv.samples)], log.samples.stamp[0]
    np.testing.assert_array_equal(samples.stamp - start, csv.samples.stamp)
    np.testing.assert_allclose(samples.gyr, csv.samples.gyr, rtol=1e-5)
    np.testing.assert_allclose(samples.acc, csv.samples.acc, rtol=1e-5)
    # The CSV leaves out a reading that equals the one before, so compare the values held.
    np.testing.assert_allclose(held(samples.mag)[1:], held(csv.samples.mag)[1:], rtol=1e-5)

    stamp = log.reference.stamp - start
    scored = (stamp > 5e9) & (stamp < csv.reference.stamp[-1])
    theirs = csv.reference.quaternion[csv.reference.stamp.searchsorted(stamp[scored])]
    overlap = abs((log.reference.quaternion[scored] * theirs).sum(axis=1))  # NaN beside the gap
    assert np.isfinite(overlap).mean() > 0.99
    assert np.degrees(np.sqrt(np.nanmean((2 * np.arccos(overlap.clip(max=1))) ** 2))) < 0.2
