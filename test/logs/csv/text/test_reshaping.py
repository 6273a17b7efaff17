"""Serial monitors' lines, and tables with one sensor or one value in each row."""

import json

import numpy as np
import pytest

from test.logs.csv.motion import EPOCH, G, M, assert_motion, table, write
from vector_observer.errors import InputError
from vector_observer.logs.csv.text import lines
from vector_observer.logs.options import ReadOptions
from vector_observer.logs.read import read

NAMES = ["t", "ax", "ay", "az", "gx", "gy", "gz"]
ROWS = np.column_stack([M.t, M.acc, M.gyr]).tolist()


def each(form):
    return "".join(form.format(*row) + "\n" for row in ROWS)


def monitored(text, lines_per_row=1):
    stamps = np.repeat(M.clock(), lines_per_row)
    return "".join(f"{t} -> {x}\n" for t, x in zip(stamps, text.splitlines(), strict=True))


def long_table(top, series, *first):
    return top + "\n" + "".join(table("", *first, name, values) for name, values in series.items())


FOXGLOVE = {
    f"/imu.{field}.{axis}": values[:, n]
    for field, values in (("angular_velocity", M.gyr), ("linear_acceleration", M.acc))
    for n, axis in enumerate("xyz")
}
TEXTS = {
    "labels": each(",".join(f"{name}:{{}}" for name in NAMES)),
    "labels after a greeting": "MPU6050 found\n" + each(" | ".join(f"{n} = {{}}" for n in NAMES)),
    "a line for each value": each("\n".join(f">{name}:{{}}" for name in NAMES)),
    "a line for each sensor": monitored(
        each("Acceleration X: {1}, Y: {2}, Z: {3} m/s^2\nRotation X: {4}, Y: {5}, Z: {6} rad/s"), 2
    ),
    "units after the values": "".join(
        f"time={t}s\taX={a[0]}g\taY={a[1]}g\taZ={a[2]}g\tgX={w[0]}dps\tgY={w[1]}dps\tgZ={w[2]}dps\n"
        for t, a, w in zip(M.t, M.acc / G, M.dps, strict=True)
    ),
    "JSON lines": "".join(json.dumps(dict(zip(NAMES, row, strict=True))) + "\n" for row in ROWS),
    "a monitor's times": "22:13:19.000 -> ax,ay,az,gx,gy,gz\n" + monitored(table("", M.acc, M.gyr)),
    "Foxglove": long_table("elapsed time,timestamp,topic,value", FOXGLOVE, M.t, M.t + EPOCH),
    "Foxglove with tabs": long_table(
        "elapsed time,timestamp,topic,value", FOXGLOVE, M.t, M.t
    ).replace(",", "\t"),
    "Foxglove without stamps": long_table(
        "elapsed time,receive time,header.stamp,topic,value", FOXGLOVE, M.t, M.t + EPOCH, ""
    ),
    "colours": each("\x1b[32m" + " ".join(f"{name}:{{}}" for name in NAMES) + "\x1b[0m"),
    "a row for each sensor, with no header": each(
        "{0}\tTYPE_ACCELEROMETER\t{1}\t{2}\t{3}\t3\n{0}\tTYPE_GYROSCOPE\t{4}\t{5}\t{6}\t3"
    ),
    "a row for each sensor, named first": each("ACC,{0},{1},{2},{3}\nGYR,{0},{4},{5},{6}"),
    "a row for each sensor": long_table(
        "timestamp,sensor,x,y,z", {"GYRO": M.gyr, "ACC": M.acc}, M.ticks(1000, EPOCH * 1000)
    ),
}


@pytest.mark.parametrize("block", [1000, lines.BLOCK])
@pytest.mark.parametrize("name", TEXTS)
def test_the_motion_is_read(tmp_path, monkeypatch, name, block):
    monkeypatch.setattr(lines, "BLOCK", block)
    assert_motion(read(write(tmp_path, {"log.txt": TEXTS[name]})))


@pytest.mark.parametrize("separator", [",", "\t", " "])
def test_a_monitors_time_is_a_column_to_name(tmp_path, separator):
    path = write(tmp_path, {"log.txt": monitored(table("", M.acc, M.gyr, separator=separator))})
    with pytest.raises(InputError, match=r"no header.*7 columns begin with 1: 22:13:20.000, 2: "):
        read(path)
    assert_motion(read(path, ReadOptions(columns=tuple(zip(NAMES, "1234567", strict=True)))))


@pytest.mark.parametrize("top", ["time,sensor,x,y,z\n", ""])
@pytest.mark.parametrize(
    ("label", "garbled"), [("ACC", "A"), ("ACC", "G"), ("ACC", "M"), ("raw_acc", "acc")]
)
def test_a_garbled_label_costs_only_its_row(tmp_path, top, label, garbled):
    text = each("{0}," + label + ",{1},{2},{3}\n{0},GYR,{4},{5},{6}")
    text = text.replace(f"\n0.2,{label},", f"\n0.2,{garbled},")
    recording = read(write(tmp_path, {"log.csv": top + text}))
    assert_motion(recording)
    assert f"too rare for a sensor's: '{garbled}'" in "".join(recording.notes)
