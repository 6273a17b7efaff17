"""`evaluate` and `tune` with velocity and with the smoother."""

import json
from dataclasses import replace

import pytest

from vector_observer.cli.main import main
from vector_observer.logs.write import write_recording
from vector_observer.simulation.scenarios import draw
from vector_observer.simulation.velocity import Gnss, Odometer

pytest.importorskip("vqf", reason="needs the 'peers' extra")

CAR = draw(
    "car", 3, 60.0, gnss=Gnss(), odometer=Odometer(axes="xyz", at_imu=True), rate=50.0, mag_rate=0
)


@pytest.fixture
def car(tmp_path):
    write_recording(CAR.recording, tmp_path / "car.csv")
    return tmp_path / "car.csv"


def outputs(capsys, path, *options):
    """The table, the page and the JSON."""
    page = path.with_suffix(".html")
    assert main(["evaluate", str(path), *options, "--report", str(page)]) == 0
    table = capsys.readouterr().out
    assert main(["evaluate", str(path), *options, "--json"]) == 0
    return table, page.read_text("utf-8"), json.loads(capsys.readouterr().out)


def inclination(document, label="vector_observer"):
    return document["recordings"][0]["scores"][label]["inclination"]["rmse"]


def test_velocity_is_used_and_every_output_says_that_the_peers_had_none(car, capsys):
    table, page, document = outputs(capsys, car, "--compare", "vqf", "--skip", "30")
    for text in (table, page, document["caveats"]["velocity"]):
        assert "used world velocity and body velocity" in text
        assert "the other filters had none" in text
    assert "Velocity residual" in page
    (found,) = document["recordings"]
    assert found["velocity"]["used"] == ["world", "body"]
    assert found["velocity"]["residuals"]["world"]["median"] < 0.5
    assert not found["alignment"]["align_heading"]
    assert found["scores"]["vector_observer"]["heading"]["rmse"] < 10
    assert inclination(document) < inclination(document, "vqf") / 2


def test_tune_says_that_it_used_velocity(car, capsys):
    assert main(["tune", str(car), "--runs", "1", "-o", str(car.with_suffix(".yaml"))]) == 0
    assert "velocity: used world velocity" in capsys.readouterr().out
    assert "velocity: used world velocity" in car.with_suffix(".yaml").read_text("utf-8")


def test_every_output_says_that_it_was_smoothed(car, capsys):
    *_, live = outputs(capsys, car)
    table, page, document = outputs(capsys, car, "--smooth", "--compare", "vqf_offline")
    assert all("smoothed, forward and backward" in text for text in (table, page))
    assert [each["recordings"][0]["smoothed"] for each in (live, document)] == [False, True]
    smoothed, unsmoothed = (
        each["recordings"][0]["scores"]["vector_observer"]["total"]["rmse"]
        for each in (document, live)
    )
    assert smoothed < 0.5 * unsmoothed


@pytest.mark.parametrize("device", [True, False])
def test_the_smoother_stands_in_for_a_reference_and_is_not_called_truth(car, capsys, device):
    if not device:
        write_recording(replace(CAR.recording, reference=None), car)
    table, page, document = outputs(capsys, car, "--reference", "smoothed", "--compare", "vqf")
    for text in (table, page, document["caveats"]["reference"]):
        assert "not truth and favours us" in text
    scores = document["recordings"][0]["scores"]
    assert list(scores) == ["vector_observer", *["device"] * device, "vqf"]
    assert 0 < inclination(document) < inclination(document, "vqf")
