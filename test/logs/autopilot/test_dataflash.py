"""A DataFlash log's GNSS velocity, and its text form."""

from contextlib import closing

import numpy as np
import pytest
from pymavlink.DFReader import DFReader_text

from test.logs.autopilot.log_files import (
    DATAFLASH,
    TIMES,
    assert_ros_axes,
    dataflash,
    velocity_samples,
)
from vector_observer.errors import InputError

NAN = np.nan


def test_an_old_logs_velocity_is_on_its_boot_time(load):
    rows = [(status, 400_000_000, 2, 90, -1, TIMES[i] // 1000) for status, i in ((2, 1), (3, 6))]
    gps = {"GPS": ("BIfffI", "Status,TimeMS,Spd,GCrs,VZ,T", rows)}
    rows, found = velocity_samples(load(dataflash(DATAFLASH["3.2"] | gps)))
    assert (rows, found.stamp.tolist()) == ([6], [1000 * TIMES[6]])
    np.testing.assert_allclose(found.value, [[2, 0, 1]], atol=1e-9)
    assert np.isnan(found.stddev).all()


def test_a_vertical_speed_that_is_always_zero_was_not_measured(load):
    gps = {"GPS": ("QBfff", "TimeUS,Status,Spd,GCrs,VZ", [(TIMES[2], 3, 2, 180, 0)])}
    found = velocity_samples(load(dataflash(DATAFLASH["3.2"] | gps)))[1]
    np.testing.assert_allclose(found.value, [[0, -2, NAN]], atol=1e-9)


def test_a_new_log_gives_the_receiver_in_use_with_its_accuracy(load):
    fixes = [(TIMES[i], n, 3, 1 + n, 0, 0.5, n) for i in (2, 4) for n in (0, 1)]
    details = [(TIMES[2], 0, 900, 1), (TIMES[2], 1, 25, 1), (TIMES[4], 1, 0, 0)]
    gps = {
        "GPS": ("QBBfffB", "TimeUS,I,Status,Spd,GCrs,VZ,U", fixes),
        "GPA": ("QBCB", "TimeUS,I,SAcc,VV", details),
    }
    data = dataflash(DATAFLASH["4.6"] | gps)
    recording = load(data)
    rows, found = velocity_samples(recording)
    assert rows == [2, 4]
    assert "used GPS[1]; --world-velocity-topic can also be GPS[0]" in recording.notes
    np.testing.assert_array_equal(found.value, [[0, 2, -0.5], [0, 2, NAN]])
    np.testing.assert_array_equal(found.stddev, [[0.25] * 3, [NAN] * 3])
    assert velocity_samples(load(data, world_velocity_topic="GPS[0]"))[1].value[0, 1] == 1


def as_text(messages):
    lines = ["FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns"]
    for number, (name, (letters, columns, rows)) in enumerate(messages.items(), 129):
        lines += [f"FMT, {number}, 31, {name}, {letters}, {columns}"]
        lines += [", ".join(map(str, (name, *row))) for row in rows]
    return "\n".join(lines) + "\n"


TEXT = as_text(DATAFLASH["3.2"] | {"ATT": ("IccC", "TimeMS,Roll,Pitch,Yaw", [(1000, 20, 10, 30)])})
PREAMBLE = "1\n\nArduCopter V3.1\nFree RAM: 1044\nAPM 2\n"
SAVED_AS = {
    "plain": TEXT.encode(),
    "with a preamble": (PREAMBLE + TEXT).encode(),
    "on Windows": (PREAMBLE + TEXT).replace("\n", "\r\n").encode("utf-8-sig"),
    "with only a mark before it": TEXT.encode("utf-8-sig"),
    "in UTF-16": (PREAMBLE + TEXT).encode("utf-16"),
    "in a code page": f"Flug über Köln\n{TEXT}MSG, 20°\n".encode("cp1252"),
    "without spaces or a last line end": TEXT.replace(", ", ",").strip().encode(),
    "from a sheet": TEXT.replace(",", ";").replace(".", ",").replace("\n", ";;;\n").encode(),
    "among unknown lines": TEXT.replace("FMT, 130", "XYZ, 1\n" * 2000 + "FMT, 130").encode(),
}


@pytest.mark.parametrize("how", SAVED_AS)
def test_text_reads_the_same_however_it_was_saved(load, how):
    recording = load(SAVED_AS[how])
    assert_ros_axes(recording)
    assert not any("warning" in note for note in recording.notes)


def test_text_reads_as_pymavlink_reads_it(load, tmp_path):
    samples = load(SAVED_AS["with a preamble"]).samples
    with closing(DFReader_text(str(tmp_path / "log"))) as reader:
        theirs = list(iter(lambda: reader.recv_match(type="IMU"), None))
    assert samples.stamp.tolist() == [message.TimeMS * 1_000_000 for message in theirs]
    assert samples.acc.tolist() == [[m.AccX, -m.AccY, -m.AccZ] for m in theirs]


def test_damaged_text_gives_the_rest_and_names_the_line(load):
    recording = load(TEXT.replace("IMU, 1010, 0.125", "IMU, 1010, 0.1x5").encode())
    assert len(recording.samples) == 19
    assert "from line 4 on" in recording.notes[0]
    assert (
        "no FMT line describes (lines: 1,"
        in load(TEXT.replace("IMU, 1010", "I?U, 1010").encode()).notes[0]
    )
    recording = load(TEXT[: TEXT.index("IMU, 1100") + 20].encode())
    assert len(recording.samples) == 10
    assert "cut short" in recording.notes[0]


def test_text_with_decimal_commas_between_commas_is_refused(load):
    with pytest.raises(InputError, match=r"line 3 and most others .* decimal commas"):
        load(TEXT.replace(".", ",").encode())


def test_a_receiver_with_no_boot_time_takes_that_of_the_message_before(load):
    lines = "FMT, 9, 9, GPS, BIff, Status,Time,Spd,GCrs\nGPS, 3, 400000000, 2, 0\nIMU, 1050"
    rows, found = velocity_samples(load(TEXT.replace("IMU, 1050", lines).encode()))
    assert (rows, found.value[0, 1]) == ([4], 2)
