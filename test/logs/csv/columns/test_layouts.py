"""Column names, units, times and second files."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from test.logs.csv.files import ACC, GYR, MAG, NAMES, ROWS, STAMP, assert_known, lines, read_text
from vector_observer.core.intake.samples import NO_STAMP
from vector_observer.errors import InputError
from vector_observer.logs.csv.text import lines as csv_text
from vector_observer.logs.read import read

EPOCH = 1_700_000_000_123_456_789
G = 9.80665
NO_MAG = MAG * np.nan
TIME = STAMP / 1e9


def xyz(*patterns):
    return [pattern.format(axis) for pattern in patterns for axis in "xyz"]


def with_times(times, name="t"):
    return [
        f"{t},{row}"
        for t, row in zip([name, *times], lines(GYR, ACC, MAG, names=NAMES[1:]), strict=True)
    ]


@pytest.mark.parametrize(
    ("time", "patterns", "factors"),
    [
        (
            "Time (s)",
            ["Gyroscope {} (deg/s)", "Accelerometer {} (g)", "Magnetometer {} (uT)"],
            (1e9, np.pi / 180, G, 1e-6),
        ),
        ("time_ms", ["gyr_{}_dps", "acc_{}_mg", "mag_{}_gauss"], (1e6, np.pi / 180, G / 1e3, 1e-4)),
        (
            "#timestamp [ns]",
            ["w_RS_S_{} [rad s^-1]", "a_RS_S_{} [m s^-2]", "m{} [nT]"],
            (1, 1, 1, 1e-9),
        ),
        ("micros", ["Gyro{}(°/s)", "Accel{}(m/s²)", "Mag{}(µT)"], (1e3, np.pi / 180, 1, 1e-6)),
        ("TimeUS", ["{}_gyro", "{}acc", "{}-axis compass [mG]"], (1e3, 1, 1, 1e-7)),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "cp437"])
def test_units_in_the_header(tmp_path, time, patterns, factors, encoding):
    columns = [v / factor for v, factor in zip((STAMP, GYR, ACC, MAG), factors, strict=True)]
    text = "\n".join(lines(*columns, names=[time, *xyz(*patterns)]))
    assert_known(read_text(tmp_path, text.encode(encoding)))


def test_options_name_columns_and_units(tmp_path):
    names = ["clock", "p", "q", "r", "f1 (g)", "f2 (g)", "f3 (g)", *NAMES[7:]]
    text = lines(STAMP / 1e6, np.degrees(GYR), ACC / G, MAG * 1e6, names=names)
    columns = tuple(zip(NAMES, ["Clock", "p", "q", "r", "f1", "f2 (g)", "7"], strict=False))
    units = {"time_unit": "ms", "gyro_unit": "deg/s", "mag_unit": "uT"}
    assert_known(read_text(tmp_path, text, columns=columns, **units))


def test_raw_counts_take_a_scale(tmp_path):
    text = lines(TIME, np.degrees(GYR) / 0.061, ACC, MAG)
    assert_known(read_text(tmp_path, text, gyro_unit="0.061 deg/s"))


def test_options_swap_known_columns(tmp_path):
    samples = read_text(tmp_path, lines(), columns=(("gx", "gy"), ("gy", "gx"))).samples
    np.testing.assert_array_equal(samples.gyr, GYR[:, [1, 0, 2]])


def test_no_header_and_a_fixed_rate(tmp_path, monkeypatch):
    monkeypatch.setattr(csv_text, "BLOCK", 200)
    columns = tuple((name, str(number)) for number, name in enumerate(NAMES[1:], 1))
    assert_known(read_text(tmp_path, lines(GYR, ACC, MAG)[1:], columns=columns, rate=100.0))


def renamed(old, new):
    return [lines()[0].replace(old, new), *lines()[1:]]


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (renamed("gz", "other"), {}, "'gx' has no z column"),
        (renamed("mz", "other"), {"mag_unit": "T"}, "'mx' has no z column"),
        (renamed("mx", "gx"), {}, r"columns 2 \('gx'\) and 8 \('gx'\)"),
        (renamed("gx,gy,gz", "p,q,r"), {}, "no gyro columns.*--columns.*t, p, q, r"),
        (renamed("gx", "gx (furlongs)"), {}, "'furlongs' is no known gyro unit"),
        (lines(), {"mag_unit": "?T"}, "no known mag unit"),
        (renamed("t,", "count,"), {}, "no time column.*--sample-rate"),
        (lines()[1:], {}, "no header"),
        (lines(), {"gyro_unit": "g"}, "--gyro-unit: 'g'"),
        (lines(), {"columns": (("gx", "wx"),)}, "gx=wx: no such column"),
        (lines(), {"columns": (("gq", "gx"),)}, "'gq' is none of"),
        (lines(), {"imu_topic": "/imu"}, "--imu-topic /imu: no gyro columns"),
        (with_times(STAMP // 10**6), {}, r"steps by 10 .* --time-unit ms \(100 Hz\)"),
        (with_times(TIME[::-1]), {}, "'t' run backwards"),
        (with_times(["1.7E+18"] * ROWS), {}, "rounded to 1.7E"),
        (with_times(["13:20.5"] * ROWS), {}, "13:20.5.* like .* 2024-01-31"),
    ],
)
def test_ambiguity_is_named(tmp_path, content, options, cause):
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path, content, **options)


@given(start=st.integers(0, 4 * 10**18), digits=st.sampled_from([9, 6, 3, 0]))
def test_stamps_are_exact(tmp_path, start, digits):
    stamps = [divmod(start + int(stamp), 10**digits) for stamp in STAMP]
    times = [f"{whole}.{part:0{digits}}" if digits else whole for whole, part in stamps]
    unit = {9: "s", 6: "ms", 3: "us", 0: "ns"}[digits]
    assert_known(read_text(tmp_path, with_times(times, f"time ({unit})")), start)


@pytest.mark.parametrize(("unit", "name"), [(10**6, "ms"), (10**3, "us"), (1, "ns")])
def test_unit_of_a_time_since_1970_is_found(tmp_path, unit, name):
    recording = read_text(tmp_path, with_times((STAMP + EPOCH) // unit, "timestamp"))
    assert_known(recording, EPOCH // unit * unit)
    assert f"taken to be in {name}" in recording.notes[0]


@pytest.mark.parametrize(
    ("form", "start"),
    [
        ("2023-11-14T22:13:20.{:02}Z", 1_700_000_000),
        ("2023-11-14 23:43:20.{:02}+01:30", 1_700_000_000),
        ("01:00:05.{:02}", 3605),
    ],
)
def test_dates(tmp_path, form, start):
    assert_known(read_text(tmp_path, with_times(map(form.format, range(ROWS)))), start * 10**9)


def test_row_without_a_time_is_reported(tmp_path):
    recording = read_text(tmp_path, [*lines(), ",1,2,3,4,5,6,,,", "1e30,1,2,3,4,5,6,,,"])
    assert_known(recording)
    assert "out of range: 2" in recording.notes[0]


def test_reference_is_lost_where_its_cells_are_empty(tmp_path):
    quaternion = np.tile([0.5, -0.5, 0.5, 0.5], (ROWS, 1))
    quaternion[3:5] = np.nan
    names = [*NAMES, "qx", "qy", "qz", "qw"]
    text = lines(TIME, GYR, ACC, MAG, np.roll(quaternion, -1, axis=1), names=names)
    reference = read_text(tmp_path, text).reference
    np.testing.assert_array_equal(reference.stamp, STAMP)
    np.testing.assert_array_equal(reference.quaternion, quaternion)


def rostopic(stamps, frame, *columns, names):
    rows = lines(*columns, names=[f"field.{name}" for name in names])
    head = "%time,field.header.seq,field.header.stamp,field.header.frame_id"
    arrivals = EPOCH + STAMP + 700
    starts = [f"{a},7,{s},{frame}" for a, s in zip(arrivals, stamps, strict=False)]
    return [f"{start},{row}" for start, row in zip([head, *starts], rows, strict=True)]


def rostopic_imu(stamps, orientation=(0.0, 0.0, 0.0, 0.0)):
    names = [*xyz("orientation.{}"), "orientation.w", "orientation_covariance0"]
    names += xyz("angular_velocity.{}", "linear_acceleration.{}")
    return rostopic(stamps, "imu", np.tile([*orientation, 0], (ROWS, 1)), GYR, ACC, names=names)


@pytest.mark.parametrize("field", ["magnetic_field.{}", "vector.{}"])
@pytest.mark.parametrize("block", [600, 1 << 20])
def test_rostopic_with_a_second_file(tmp_path, monkeypatch, field, block):
    monkeypatch.setattr(csv_text, "BLOCK", block)
    mag_stamps = EPOCH + STAMP[::2] - 3_000_001
    mag_file = tmp_path / "mag.csv"
    mag_file.write_text("\n".join(rostopic(mag_stamps, "compass", MAG[::2], names=xyz(field))))
    recording = read_text(tmp_path, rostopic_imu(EPOCH + STAMP), mag_file=mag_file)
    assert_known(recording, EPOCH)
    np.testing.assert_array_equal(recording.samples.mag_stamp[::2], mag_stamps)
    assert (recording.samples.mag_stamp[1::2] == NO_STAMP).all()
    assert (recording.imu_frame, recording.mag_frame) == ("imu", "compass")
    assert recording.reference is None


def test_second_file_on_another_clock_is_refused(tmp_path):
    mag_file = tmp_path / "mag.csv"
    mag_file.write_text("\n".join(lines(TIME, MAG, names=["t", *NAMES[7:]])))
    with pytest.raises(InputError, match="do not overlap"):
        read_text(tmp_path, rostopic_imu(EPOCH + STAMP), mag_file=mag_file)


def test_rostopic_with_zero_stamps_and_an_orientation(tmp_path):
    recording = read_text(tmp_path, rostopic_imu(STAMP * 0, (0.6, 0.0, 0.0, 0.8)))
    assert_known(recording, EPOCH + 700, NO_MAG)
    assert "'field.header.stamp' is zero" in recording.notes[0]
    assert recording.reference.quaternion[0].tolist() == [0.8, 0.6, 0, 0]


def plotjuggler(topics):
    """One row per message, with the other topics' cells empty."""
    names = ["__time"] + [f"{topic}/{n}" for topic, (fields, _) in topics.items() for n in fields]
    rows = []
    for index in range(ROWS):
        for topic, (_, values) in topics.items():
            cells = [v[index] * (1 if t == topic else np.nan) for t, (_, v) in topics.items()]
            if np.isfinite(values[index]).all():
                rows.append(np.concatenate([[50 + index / 100], *cells]))
    return lines(np.array(rows), names=names)


IMU_FIELDS = ["header/stamp/nanosec", "header/stamp/sec"]
IMU_FIELDS += xyz("angular_velocity/{}", "linear_acceleration/{}")
IMU = np.column_stack([STAMP + 5, np.full(ROWS, 1_700_000_000), GYR, ACC])
IMU_START = 1_700_000_000 * 10**9 + 5


def test_plotjuggler_prefers_the_raw_topic(tmp_path):
    pose = np.tile([0.0, 0.6, 0.0, 0.8], (ROWS, 1))
    topics = {
        "/battery": (["voltage"], np.ones((ROWS, 1))),
        "/imu/mag": (["header/stamp", *xyz("magnetic_field/{}")], np.column_stack([TIME, MAG])),
        "/imu/data": (IMU_FIELDS, IMU * 2),
        "/imu/data_raw": (IMU_FIELDS, IMU),
        "/mocap": (
            [*xyz("pose/orientation/{}"), "pose/orientation/w", "header/stamp"],
            np.column_stack([pose, TIME]),
        ),
    }
    recording = read_text(tmp_path, plotjuggler(topics))
    assert_known(recording, IMU_START)
    np.testing.assert_array_equal(recording.samples.mag_stamp[::2], STAMP[::2])
    assert "reading /imu/data_raw/" in recording.notes[0]
    assert recording.reference.quaternion.tolist() == [[0.8, 0, 0.6, 0]] * ROWS
    np.testing.assert_array_equal(recording.reference.stamp, STAMP)
    chosen = read_text(tmp_path, plotjuggler(topics), imu_topic="/imu/data")
    np.testing.assert_array_equal(chosen.samples.gyr, GYR * 2)


def test_plotjuggler_with_two_imus_asks(tmp_path):
    text = plotjuggler({"/left": (IMU_FIELDS, IMU * 2), "/right": (IMU_FIELDS, IMU)})
    with pytest.raises(InputError, match=r"/left/.*/right/.*--imu-topic"):
        read_text(tmp_path, text)
    assert_known(read_text(tmp_path, text, imu_topic="right"), IMU_START, NO_MAG)


def test_plotjuggler_with_accel_and_gyro_apart(tmp_path):
    topics = {"/accel": (xyz("vector/{}"), ACC), "/gyro": (xyz("vector/{}"), GYR)}
    assert_known(read_text(tmp_path, plotjuggler(topics)), 50 * 10**9, NO_MAG)


def test_real_files_agree_with_numpy(data):
    path = data / "flights" / "indoor_mocap_1.csv"
    table, recording = np.genfromtxt(path, delimiter=",", skip_header=1), read(path)
    samples = recording.samples
    ours = [samples.stamp / 1e9, samples.gyr, samples.acc, samples.mag]
    np.testing.assert_allclose(
        np.column_stack([*ours, recording.reference.quaternion]), table, rtol=1e-14
    )

    path = data / "logs" / "xio_handheld.csv"
    table, samples = np.loadtxt(path, delimiter=",", skiprows=1), read(path).samples
    ours = [samples.stamp / 1e9, np.degrees(samples.gyr), samples.acc / G, samples.mag * 1e6]
    np.testing.assert_allclose(np.column_stack(ours), table, rtol=1e-12, atol=1e-9)
