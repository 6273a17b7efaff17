"""A recording in several files."""

import zipfile

import numpy as np
import pytest

from test.logs.bags import bag_files as bags
from test.logs.csv.motion import EPOCH, FRD, G, M, assert_motion, motion, table, write, xyz
from test.logs.csv.vocabulary.test_exports import NED, PX4, XYZW
from vector_observer.cli.main import main
from vector_observer.errors import InputError
from vector_observer.logs.csv.text import lines
from vector_observer.logs.options import ReadOptions
from vector_observer.logs.read import find_recordings, read

LATE, SLOW = motion(delay=0.003), motion(25)
NS = M.ticks(1e9, EPOCH * 10**9)


def phyphox(name, unit, values, t=M.t):
    text = table(
        '"Time (s)";' + xyz(f'"{name}{{}} ({unit})"', separator=";"), t, values, separator=";"
    )
    return text.replace(".", ",")


def sensor_logger(**files):
    top = "time,seconds_elapsed,z,y,x"
    return {f"{name}.csv": table(top, NS, M.t, values[:, ::-1]) for name, values in files.items()}


def metawear(session, gyro=M.dps):
    top = "epoc (ms),timestamp (+0100),elapsed (s),"
    return {
        f"{session}_C4_{name}Hz_1.4.4.csv": table(
            top + xyz(f"{{}}-axis ({unit})"), m.ticks(1e3, EPOCH * 1000), m.clock(), m.t + 7, values
        )
        for name, unit, m, values in (
            ("Gyroscope_50.000", "deg/s", M, gyro),
            ("Accelerometer_25.000", "g", SLOW, SLOW.acc / G),
        )
    }


def ios(standardised):
    top = "version,device name,platform,sensors,standardisation"
    return {"Metadata.csv": f"{top}\n3,iPhone,ios,Gravity|Gyroscope,{standardised}\n"}


PHYPHOX = {
    "Gyroscope.csv": phyphox("Gyroscope ", "rad/s", M.gyr),
    "Accelerometer.csv": phyphox("", "m/s^2", LATE.acc, LATE.t),
    "Linear Acceleration.csv": phyphox("Linear Acceleration ", "m/s^2", M.free),
    "Gravity.csv": phyphox("Acceleration ", "m/s^2", M.acc * 0.9),
    "Magnetometer.csv": phyphox("", "µT", SLOW.mag, SLOW.t),
    "meta/device.csv": '"property","value"\n"version","1.1"\n',
}
IMU0 = table(
    "#timestamp [ns]," + xyz("w_RS_S_{} [rad s^-1]", "a_RS_S_{} [m s^-2]"), NS, M.gyr, M.acc
)
POSES = f"#timestamp, {xyz('p_RS_R_{} [m]')}, {xyz('q_RS_{} []', axes='wxyz')}"
TRUTH = table(
    f"{POSES}, {xyz('b_w_RS_S_{} [rad s^-1]', 'b_a_RS_S_{} [m s^-2]')}",
    NS,
    M.acc,
    M.q,
    M.free,
    M.free,
)
TUM = table("", M.t + EPOCH, M.acc, XYZW, separator=" ")
FOLDERS = {
    "phyphox, mag": PHYPHOX,
    "phyphox in German": {
        "Gyroskop.csv": phyphox("", "rad/s", M.gyr),
        "Beschleunigung.csv": phyphox("", "m/s^2", M.acc),
        "Beschleunigung ohne g.csv": phyphox("", "m/s^2", M.free),
    },
    "Sensor Logger, mag": sensor_logger(
        Gyroscope=M.gyr,
        GyroscopeUncalibrated=M.gyr + 1,
        Accelerometer=M.free,
        Gravity=M.acc * 0.9,
        TotalAcceleration=M.acc,
        Magnetometer=M.mag,
        MagnetometerUncalibrated=M.mag + 99,
    )
    | {"Annotation.csv": ""},
    "Sensor Logger on iOS": ios("false")
    | sensor_logger(Gyroscope=M.gyr, Accelerometer=M.free * 300, Gravity=-M.acc - M.free * 300),
    "Sensor Logger on iOS, uncalibrated": ios("false")
    | sensor_logger(Gyroscope=M.gyr, Accelerometer=M.free, AccelerometerUncalibrated=-M.acc / G),
    "Sensor Logger on iOS, standardised": ios("true")
    | sensor_logger(Gyroscope=M.gyr, Accelerometer=M.free, Gravity=M.acc - M.free),
    "MetaWear": metawear("A_2019-01-11T16.08.05"),
    "EuRoC, reference": {
        "mav0/imu0/data.csv": IMU0,
        "mav0/imu0/sensor.yaml": "rate_hz: 50\n",
        "mav0/cam0/data.csv": table("#timestamp [ns],filename", NS, "a.png"),
        "mav0/vicon0/data.csv": table(POSES, NS, M.acc, M.q[::-1]),
        "mav0/state_groundtruth_estimate0/data.csv": TRUTH,
    },
    "TUM, reference": {"imu.txt": IMU0, "groundtruth.txt": "# a trajectory\n" + TUM},
    "x-IMU3, mag, reference": {
        "Inertial.csv": table(
            "Timestamp (us)," + xyz("Gyroscope {} (deg/s)", "Accelerometer {} (g)", axes="XYZ"),
            *(M.ticks(1e6), M.dps, M.acc / G),
        ),
        "HighGAccelerometer.csv": table("Timestamp (us)," + xyz("{} (g)"), M.ticks(1e6), M.free),
        "Magnetometer.csv": table(
            "Timestamp (us)," + xyz("{} Axis (a.u.)"), SLOW.ticks(1e6), SLOW.mag / 50
        ),
        "Quaternion.csv": table(
            "Timestamp (us)," + xyz("{} Element", axes="WXYZ"), M.ticks(1e6), M.q
        ),
    },
    "ulog2csv, mag, reference": {"log_sensor_combined_0.csv": PX4}
    | {
        f"log_{topic}_0.csv": table(f"timestamp,{names}", M.ticks(1e6, 45_000_000), values)
        for topic, names, values in (
            ("vehicle_magnetometer", xyz("magnetometer_ga[{}]", axes="012"), M.mag * FRD / 100),
            ("sensor_mag", "x,y,z", M.acc),
            ("sensor_gyro", "x,y,z", M.acc),
            (
                "vehicle_imu_status",
                xyz("mean_gyro[{}]", "mean_accel[{}]", axes="012"),
                np.c_[M.acc, M.acc],
            ),
            ("vehicle_attitude", xyz("q[{}]", axes="0123"), NED),
            ("estimator_attitude", xyz("q[{}]", axes="0123"), M.q),
        )
    },
    "no headers, mag": {
        f"{name}.txt": table("", m.ticks(1000), values, separator=" ")
        for name, m, values in (
            ("gyro", M, M.gyr),
            ("acc", M, M.acc),
            ("mag", motion(10), motion(10).mag),
        )
    },
}


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(f"My run/{name}", text)
            archive.writestr(f"__MACOSX/My run/._{name}", b"\0\5\26\7")
    return path


@pytest.mark.parametrize("name", FOLDERS)
def test_a_folder_and_its_zip_are_one_recording(tmp_path, name):
    write(tmp_path / "run", FOLDERS[name])
    for path in (tmp_path / "run", zipped(tmp_path / "run.zip", FOLDERS[name])):
        [found] = find_recordings([path])
        for recording in map(read, {path, found}):
            assert_motion(recording, mag=", mag" in name, reference="reference" in name)


def test_block_size_does_not_show(tmp_path, monkeypatch):
    varied = phyphox("", "m/s^2", SLOW.acc + SLOW.t[:, None], SLOW.t)
    write(tmp_path, PHYPHOX | {"Accelerometer.csv": varied})
    whole = read(tmp_path).samples
    np.testing.assert_allclose(whole.acc, M.acc + M.t[:, None])
    monkeypatch.setattr(lines, "BLOCK", 700)
    pieces = read(tmp_path).samples
    np.testing.assert_array_equal(np.c_[pieces.acc, pieces.mag], np.c_[whole.acc, whole.mag])


def test_the_gyros_file_finds_the_others_and_they_name_it(tmp_path):
    assert_motion(read(write(tmp_path, PHYPHOX)), mag=True)
    with pytest.raises(InputError, match=r"give .*Gyroscope.csv or its folder"):
        read(tmp_path / "Accelerometer.csv")


def test_sessions_in_one_folder_are_kept_apart(tmp_path):
    first, second = metawear("A_2019-01-11T16.08.05"), metawear("A_2019-01-11T16.10.08", -M.dps)
    write(tmp_path, first | second)
    found = find_recordings([tmp_path])
    assert [path.name for path in found] == [next(iter(first)), next(iter(second))]
    assert read(found[1]).source.count("16.10.08") == 2
    with pytest.raises(InputError, match="several recordings"):
        read(tmp_path)
    (tmp_path / list(first)[1]).unlink()
    with pytest.raises(InputError, match="no accel columns"):
        read(found[0])


def test_two_accelerometers_need_the_option(tmp_path):
    accel = PHYPHOX["Accelerometer.csv"]
    gyro = write(tmp_path, {"gyro.csv": PHYPHOX["Gyroscope.csv"], "a.csv": accel, "b.csv": accel})
    with pytest.raises(InputError, match=r"a.csv and b.csv could both .* --accel-file"):
        read(tmp_path)
    for path in (tmp_path, gyro):
        assert_motion(read(path, ReadOptions(accel_file=tmp_path / "b.csv")))


def test_a_folder_without_gravity_is_refused(tmp_path):
    write(tmp_path, sensor_logger(Gyroscope=M.gyr, Accelerometer=M.free))
    with pytest.raises(InputError, match="with gravity taken out"):
        read(tmp_path)


def test_a_file_of_another_time_is_not_joined(tmp_path):
    write(tmp_path, PHYPHOX | {"Magnetometer.csv": phyphox("", "µT", M.mag, M.t - 60)})
    recording = read(tmp_path)
    assert_motion(recording)
    assert "do not overlap" in recording.notes[0]
    write(tmp_path, {"Accelerometer.csv": phyphox("", "m/s^2", M.acc, M.t + 60)})
    with pytest.raises(InputError, match="do not overlap"):
        read(tmp_path)


@pytest.mark.parametrize("text", [TUM, TRUTH], ids=["TUM", "EuRoC"])
def test_a_reference_from_a_file(tmp_path, text):
    imu = write(tmp_path, {"imu.csv": IMU0, "poses.txt": text})
    options = ReadOptions(reference=str(tmp_path / "poses.txt"))
    assert_motion(read(imu, options), reference=True)
    assert_motion(read(tmp_path, ReadOptions(reference="poses.txt")), reference=True)
    bag = bags.write_mcap(tmp_path / "bag.mcap", bags.standard())
    assert read(bag, options).reference.name.endswith("of poses.txt")
    with pytest.raises(InputError, match=r"gone.tum: no such file"):
        read(imu, ReadOptions(reference="gone.tum"))


def test_the_commands_score_a_folder_and_spare_its_files(tmp_path, capsys):
    files = FOLDERS["x-IMU3, mag, reference"]
    write(tmp_path, files)
    assert main(["replay", str(tmp_path), "-o", str(tmp_path / "attitude.csv")]) == 0
    assert main(["replay", str(tmp_path), "-o", str(tmp_path / "Magnetometer.csv")]) == 1
    assert main(["evaluate", str(tmp_path)]) == 0
    assert "of Quaternion.csv" in capsys.readouterr().out
    assert (tmp_path / "Magnetometer.csv").read_text() == files["Magnetometer.csv"]


def test_a_reference_files_columns_can_be_named(tmp_path):
    imu = write(tmp_path, {"imu.csv": IMU0, "ref.csv": table("time,a,b,c,d", M.t + EPOCH, M.q)})
    columns = tuple(zip(["qw", "qx", "qy", "qz"], "abcd", strict=True))
    options = ReadOptions(reference=str(tmp_path / "ref.csv"), columns=columns)
    assert_motion(read(imu, options), reference=True)


def test_unknown_names_are_not_mistaken_for_a_missing_file(tmp_path):
    write(tmp_path, PHYPHOX)
    for names, missing in (("p,q,r,ax,ay,az", "gyro"), ("gx,gy,gz,p,q,r", "accel")):
        with pytest.raises(InputError, match=f"no {missing} columns: give --columns"):
            read(write(tmp_path, {"log.csv": table(f"t,{names}", M.t, M.gyr, M.acc)}))


def test_a_damaged_zip_gives_the_motion_or_a_message(tmp_path):
    data = zipped(tmp_path / "whole.zip", FOLDERS["MetaWear"]).read_bytes()
    for at in range(4, len(data), 397):
        path = tmp_path / f"{at}.zip"
        path.write_bytes(data[:at] + bytes([data[at] ^ 0x55]) + data[at + 1 :])
        try:
            recording = read(path)
        except InputError:
            continue
        assert_motion(recording)
    (tmp_path / "cut.zip").write_bytes(data[:-30])
    with pytest.raises(InputError, match="damaged or cut short"):
        read(tmp_path / "cut.zip")


@pytest.mark.parametrize("command", ["calibrate", "tune"])
def test_no_parameter_file_replaces_a_zip_or_a_sensors_file(tmp_path, capsys, command):
    gyro = write(tmp_path / "run", PHYPHOX)
    archive = zipped(tmp_path / "run.zip", PHYPHOX)
    for given, output in (
        (archive, archive),
        (archive / "My run", archive),
        (gyro.parent, gyro),
        (gyro, gyro.with_name("Accelerometer.csv")),
    ):
        assert main([command, str(given), "-o", str(output)]) == 1
        assert "would overwrite an input" in capsys.readouterr().err


@pytest.mark.parametrize("own", [M.q[::-1], M.q * 0], ids=["an estimate", "not filled in"])
def test_ground_truth_wins_over_the_imus_own_attitude(tmp_path, own):
    imu = table("t,gx,gy,gz,ax,ay,az,qw,qx,qy,qz", M.t + EPOCH, M.gyr, M.acc, own)
    other = table("", M.t + EPOCH, M.acc, XYZW[::-1], separator=" ")
    write(tmp_path, {"imu.csv": imu, "gt.csv": TRUTH, "orientation.txt": other})
    assert_motion(read(tmp_path), reference=True)


def test_the_filter_is_not_scored_against_its_own_output(tmp_path):
    write(tmp_path, {"imu.csv": IMU0})
    for _ in range(2):  # Nor does that count as an input, which could not be replaced.
        assert main(["replay", str(tmp_path), "-o", str(tmp_path / "attitude.tum")]) == 0
    assert read(tmp_path).reference is None


def test_refusals_that_columns_cannot_mend_name_the_cause(tmp_path):
    files = {f"{name[:3]}/data.csv": PHYPHOX[name] for name in list(PHYPHOX)[:2]}
    gyro = write(tmp_path / "run", files)
    with pytest.raises(InputError, match="the gyro's file with --accel-file"):
        read(tmp_path / "run")
    assert_motion(read(gyro, ReadOptions(accel_file=tmp_path / "run/Acc/data.csv")))
    angles = write(tmp_path, {"gt.csv": table("t,roll,pitch,yaw", M.t, M.gyr), "imu.csv": IMU0})
    with pytest.raises(InputError, match="angles are not read"):
        read(tmp_path / "imu.csv", ReadOptions(reference=str(angles)))


def gyro_and_accel(folder, gyro, accel):
    files = {gyro: table("t,gx,gy,gz", M.t, M.gyr), accel: table("t,ax,ay,az", M.t, M.acc)}
    return write(folder, files)


@pytest.mark.parametrize("form", ["run{0}_{1}.csv", "{1}_run_{0}.csv", "{1}{0}.csv", "{0}{1}.csv"])
def test_a_lone_file_of_another_run_is_joined_only_if_asked(tmp_path, form):
    accel = form.format(2, "acc")
    gyro = gyro_and_accel(tmp_path, form.format(1, "gyro"), accel)
    for path in (gyro, tmp_path):
        with pytest.raises(InputError, match=f"{accel} is numbered as another.*--accel-file"):
            read(path)
    assert_motion(read(gyro, ReadOptions(accel_file=tmp_path / accel)))


@pytest.mark.parametrize(
    "names",
    [
        ("gyro_100Hz.csv", "acc_50Hz.csv"),
        ("run01_gyro.csv", "run1_acc.csv"),
        ("bmg250_gyro.csv", "adxl345_acc.csv"),
        ("gyro_20240131_120000.csv", "acc_20240131_120001.csv"),
    ],
)
def test_other_numbers_in_the_names_do_not_part_a_recording(tmp_path, names):
    assert_motion(read(gyro_and_accel(tmp_path, *names)))


def test_a_reference_without_times_needs_the_rows_of_the_imu_or_its_own_rate(tmp_path):
    imu = write(tmp_path, {"imu.csv": table("gx,gy,gz,ax,ay,az", M.gyr, M.acc)})
    options = ReadOptions(rate=50, reference=str(tmp_path / "gt.csv"))
    for top, q in (("", M.q), ("Sample rate: 25 Hz\n", SLOW.q)):
        write(tmp_path, {"gt.csv": table(top + "qw,qx,qy,qz", q)})
        assert_motion(read(imu, options), reference=True)
    write(tmp_path, {"gt.csv": table("qw,qx,qy,qz", SLOW.q)})
    with pytest.raises(InputError, match=r"126 rows and the IMU 251.*Sample rate"):
        read(imu, options)
    found = read(tmp_path, ReadOptions(rate=50))
    assert_motion(found)
    assert "126 rows and the IMU 251" in "".join(found.notes)
