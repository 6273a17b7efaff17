"""What is not needed never blocks the read, and a refusal says everything at once."""

import re

import pytest

from test.logs.csv.motion import M, assert_motion, table, write, xyz
from vector_observer.errors import InputError
from vector_observer.logs.options import ReadOptions
from vector_observer.logs.read import read

OWN = "t,gx,gy,gz,ax,ay,az"


@pytest.mark.parametrize(
    ("names", "cells", "note"),
    [
        (xyz("Orientation {}"), "0,-10,20", "no reference is read.*angles"),
        ("mx,my", "1,2", "no mag is read.*no z column"),
        (xyz("left_mag_{}", "right_mag_{}"), "1,2,3,1,2,3", "no mag is read.*--mag-topic"),
        ("mx,my,mz", "off,off,off", "'off' in column 'mx'"),
        ("ve (furlongs)", "1", "no world_velocity is read"),
        ("battery,marker", "90", "^$"),
        ("timestamp", "soon", "time is read from 't'"),
    ],
)
def test_other_columns_do_not_block(tmp_path, names, cells, note):
    recording = read(write(tmp_path, {"a.csv": table(f"{OWN},{names}", M.t, M.gyr, M.acc, cells)}))
    assert_motion(recording)
    assert re.search(note, "".join(recording.notes))


def test_a_row_cut_inside_a_needed_cell_is_left_out(tmp_path):
    text = table(f"{OWN},battery,marker", M.t, M.gyr, M.acc, "90") + "5.02,0,0,0,1,3,9"
    assert_motion(read(write(tmp_path, {"a.csv": text})))


def test_one_refusal_names_all_and_its_advice_works(tmp_path):
    path = write(tmp_path, {"a.csv": table("n,p,q,r,f1,f2,f3", M.t, M.dps, M.acc)})
    with pytest.raises(InputError, match="no gyro columns, no accel columns, no time") as refusal:
        read(path)
    assert "--gyro-unit" in str(refusal.value)
    columns = tuple(zip(re.findall(r"(\w+)=NAME", str(refusal.value)), "1234567", strict=True))
    assert_motion(read(path, ReadOptions(columns=columns, gyro_unit="deg/s")))


def test_unknown_units_are_listed_together(tmp_path):
    text = table("time," + xyz("g{} (a)", "a{} (b)"), M.ticks(25_000), M.gyr, M.acc)
    with pytest.raises(InputError, match=r"--gyro-unit.*--accel-unit.*--time-unit ms"):
        read(write(tmp_path, {"a.csv": text}))


def test_of_very_many_columns_the_vectors_are_shown(tmp_path):
    names = [f"other{n}" for n in range(100)] + xyz("spin[{}]", "push[{}]", axes="012").split(",")
    text = table(",".join(["t", *names]), M.t, ",".join("0" * 100), M.gyr, M.acc)
    with pytest.raises(InputError, match=r"spin\[0\], push\[0\]"):
        read(write(tmp_path, {"a.csv": text}))


def test_options_join_seconds_and_nanoseconds(tmp_path):
    text = table("", M.t.astype(int), [n % 10**9 for n in M.ticks(1e9)], M.gyr, M.acc, "0")
    columns = tuple(zip(["t", "nanosec", *OWN.split(",")[1:]], "12345678", strict=True))
    assert_motion(read(write(tmp_path, {"a.csv": text}), ReadOptions(columns=columns)))


def test_a_spreadsheets_days_are_not_taken_for_seconds(tmp_path):
    path = write(tmp_path, {"a.csv": table(OWN, 45_000 + M.t / 86_400, M.gyr, M.acc)})
    with pytest.raises(InputError, match="--time-unit '86400 s'"):
        read(path)
    assert_motion(read(path, ReadOptions(time_unit="86400 s")))
