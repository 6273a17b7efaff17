"""A ULog's GNSS velocity, clipping flags and choice among sensors."""

import numpy as np
import pytest

from test.logs.autopilot.log_files import (
    ACCEL,
    GYRO,
    INERTIAL,
    TIMES,
    ULOGS,
    ulog,
    velocity_samples,
)
from vector_observer.errors import InputError

OLD = "float vel_n_m_s;float vel_e_m_s;float vel_d_m_s;float s_variance_m_s"
NEW = "float vel_north;float vel_east;float vel_down;float speed_accuracy"
VALIDITY = ";uint8_t fix_type;bool vel_ned_valid"
FIXES = [
    (TIMES[1] - 5, 9, 9, 9, 9, 2, True),
    (TIMES[3] - 5, 1, 2, 3, 0.25, 3, True),
    (TIMES[5] - 5, 9, 9, 9, 9, 3, False),
    (TIMES[7] - 5, 4, 5, 6, 0, 6, True),
]
GNSS = {
    "vehicle_gps_position": {"vehicle_gps_position": (OLD + VALIDITY, "4fB?", FIXES)},
    "sensor_gps": {"sensor_gps": (OLD + VALIDITY, "4fB?", FIXES)},
    "sensor_gnss": {"sensor_gnss": (NEW + VALIDITY, "4fB?", FIXES)},
    "vehicle_gnss": {
        "sensor_gnss": (NEW + VALIDITY, "4fB?", [(TIMES[0], 7, 7, 7, 7, 3, True)]),
        "vehicle_gnss": (
            "uint64_t timestamp_sample;sensor_gnss receiver",
            "QQ4fB?",
            [(t, t - 110_000, t, *rest) for t, *rest in FIXES],
        ),
    },
}


@pytest.mark.parametrize("name", GNSS)
def test_velocity_comes_in_enu_with_its_accuracy_and_only_with_a_fix(load, name):
    recording = load(ulog(ULOGS["current"] | GNSS[name]))
    rows, found = velocity_samples(recording)
    assert recording.source.endswith(f"world velocity {name}")
    assert rows == [3, 7]
    assert found.stamp.tolist() == [1000 * (TIMES[row] - 5) for row in rows]
    assert found.value.tolist() == [[2, 1, -3], [5, 4, -6]]
    np.testing.assert_array_equal(found.stddev, [[0.25] * 3, [np.nan] * 3])


def test_a_receiver_without_a_fix_gives_way_to_one_that_has_it(load):
    blind = {"sensor_gps[0]": (OLD + VALIDITY, "4fB?", FIXES[:1])}
    recording = load(ulog(ULOGS["current"] | blind))
    assert recording.samples.world_velocity is None
    assert recording.notes == ("sensor_gps never had a 3D fix, so there is no velocity",)
    both = ulog(ULOGS["current"] | blind | {"sensor_gps[1]": GNSS["sensor_gps"]["sensor_gps"]})
    assert load(both).source.endswith("sensor_gps[1]")
    assert load(both, world_velocity_topic="sensor_gps").samples.world_velocity is None
    with pytest.raises(InputError, match=r"--world-velocity-topic can be sensor_gps\[0\], sensor"):
        load(both, world_velocity_topic="GPS")


def test_the_topics_in_a_nodes_parameter_file_do_not_stop_the_read(load):
    data = ulog(ULOGS["current"] | GNSS["sensor_gps"])
    recording = load(data, world_velocity_topic="/mavros/gps_vel", body_velocity_topic="odom")
    assert velocity_samples(recording)[0] == [3, 7]
    assert len(recording.notes) == 2


@pytest.mark.parametrize(
    ("fields", "flags", "expected"),
    [
        ("uint8_t accelerometer_clipping;uint8_t gyro_clipping", (4, 1), 0b001100),
        ("uint8_t accelerometer_clipping;uint8_t accel_calibration_count", (3, 1), 0b000011),
    ],
)
def test_clipping_flags(load, fields, flags, expected):
    rows = [(t, *GYRO, *ACCEL, *(flags if t == TIMES[2] else (0, 0))) for t in TIMES]
    samples = load(ulog({"sensor_combined": (f"{INERTIAL};{fields}", "6f2B", rows)})).samples
    assert samples.clipped.tolist() == [0, 0, expected] + [0] * 17


def test_raw_sensors_count_their_clipping(load):
    def raw(values, row, counts):
        rows = [(t, *values, *(counts if t == TIMES[row] else (0, 0, 0))) for t in TIMES]
        return "float x;float y;float z;uint8_t[3] clip_counter", "3f3B", rows

    topics = {"sensor_gyro": raw(GYRO, 0, (0, 7, 0)), "sensor_accel": raw(ACCEL, 1, (2, 0, 1))}
    assert load(ulog(topics)).samples.clipped[:3].tolist() == [0b010000, 0b000101, 0]


def selector(*choices):
    return "uint32_t mag_device_id", "I", list(choices)


@pytest.mark.parametrize(
    ("status", "parameters", "chosen"),
    [
        ({}, {}, 0),
        ({"estimator_selector_status": selector((0, 11))}, {"CAL_MAG_PRIME": 10}, 1),
        ({"sensor_selection": selector((TIMES[0], 10), (TIMES[1], 10), (TIMES[3], 12))}, {}, 2),
        ({"estimator_status": selector((TIMES[0], 11), (TIMES[-1], 10))}, {}, 1),
        ({}, {"CAL_MAG_PRIME": 12}, 2),
        ({}, {"CAL_MAG0_ID": 11, "CAL_MAG0_PRIO": 75, "CAL_MAG1_ID": 10, "CAL_MAG1_PRIO": 50}, 1),
    ],
)
def test_of_several_magnetometers_the_selected_one_is_read(load, status, parameters, chosen):
    mags = {
        f"vehicle_magnetometer[{n}]": (
            "uint32_t device_id;float[3] magnetometer_ga",
            "I3f",
            [(t, 10 + n, n + 1, 0, 0) for t in TIMES],
        )
        for n in range(3)
    }
    imu = {"sensor_combined": ULOGS["current"]["sensor_combined"]}
    recording = load(ulog(imu | mags | status, **parameters))
    assert recording.source.endswith(f"vehicle_magnetometer[{chosen}]")
    assert recording.samples.mag[0, 0] == pytest.approx((chosen + 1) * 1e-4)


def test_a_field_keeps_the_time_it_was_taken_and_joins_when_it_was_published(load):
    fields, layout, rows = ULOGS["current"]["vehicle_magnetometer"]
    late = [(TIMES[3], *rows[0][1:])]
    samples = load(
        ulog(ULOGS["current"] | {"vehicle_magnetometer": (fields, layout, late)})
    ).samples
    assert np.flatnonzero(np.isfinite(samples.mag[:, 0])).tolist() == [3]
    assert samples.mag_stamp[3] == 1000 * (TIMES[0] - 7)
