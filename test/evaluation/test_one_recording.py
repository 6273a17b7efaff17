import csv
from dataclasses import replace

import numpy as np
import pytest

from vector_observer.core.algebra import quaternions
from vector_observer.core.parameters.values import Parameters
from vector_observer.errors import InputError
from vector_observer.evaluation.comparison import OURS
from vector_observer.evaluation.one_recording import Outputs, assess
from vector_observer.evaluation.peers import run_peer
from vector_observer.evaluation.reference.alignment import Alignment
from vector_observer.evaluation.reference.scorer import Scorer
from vector_observer.logs.read import read
from vector_observer.simulation import motions
from vector_observer.simulation.sensors import Sensors, simulate

RECORDING, BIAS = simulate(motions.tumbling(), 12)


def turned(recording, yaw):
    truth = quaternions.multiply(quaternions.from_euler(0, 0, yaw), recording.reference.quaternion)
    return replace(recording, reference=replace(recording.reference, quaternion=truth))


@pytest.mark.parametrize("world_frame", ["nwu", "ned"])
def test_the_world_frame_does_not_change_the_score(world_frame):
    usual = assess("a", RECORDING, Parameters())
    other = assess("a", RECORDING, Parameters(world_frame=world_frame))
    assert other.scores == usual.scores
    assert usual.scores[OURS].total.rmse < 2
    assert any(world_frame in note and "ENU" in note for note in other.notes)


def test_declination_meets_a_true_north_reference_and_is_stated():
    found = assess("a", turned(RECORDING, -0.3), Parameters(declination=0.3))
    assert found.scores[OURS].total.rmse < 2
    assert found.residuals["magnetometer"].median < 2
    assert any("-17.19°" in note for note in found.notes)


def test_a_constant_heading_error_is_pointed_out_but_not_removed():
    found = assess("a", turned(RECORDING, 0.5), Parameters())
    assert found.scores[OURS].heading.rmse > 25
    (note,) = found.notes
    assert float(note.partition("declination:=")[2]) == pytest.approx(-0.5, abs=0.03)


def test_a_passing_heading_error_is_not_called_constant():
    wrong = turned(RECORDING, np.where(np.arange(1200) < 800, 0.2, 0.0) * np.linspace(0, 3, 1200))
    found = assess("a", wrong, Parameters())
    assert abs(found.scores[OURS].heading_offset) > 5
    assert not found.notes


def test_a_bags_own_mounting_of_the_magnetometer_is_used():
    mag = quaternions.rotate(quaternions.from_euler(0, 0, -1.5), RECORDING.samples.mag)
    samples = replace(RECORDING.samples, mag=mag)
    recording = replace(RECORDING, samples=samples, mag_frame="mag", mag_mounting=(0, 0, 1.5))
    found = assess("a", recording, Parameters())
    assert found.scores[OURS].total.rmse < 2
    assert found.residuals["magnetometer"].median < 2
    assert not found.health.findings


def test_constant_dt_gives_the_time_where_stamps_do_not():
    zeros = np.zeros(1200, np.int64)
    samples = replace(RECORDING.samples, stamp=zeros, mag_stamp=zeros)
    recording = replace(
        RECORDING, samples=samples, reference=replace(RECORDING.reference, stamp=zeros)
    )
    found = assess("a", recording, Parameters(constant_dt=0.01), alignment=Alignment(skip=2))
    assert found.scores[OURS].samples == 1000
    assert found.scores[OURS].total.rmse < 2


def test_without_a_magnetometer_the_heading_is_aligned_and_says_so():
    found = assess("a", turned(RECORDING, 2.0), Parameters(use_mag=False))
    assert found.scores[OURS].heading.rmse < 3
    assert "heading offset removed" in str(found.alignment)


def test_without_a_reference_there_are_bias_residuals_and_health():
    recording = replace(RECORDING, reference=None)
    found = assess("a", recording, Parameters(), peers=["vqf"])
    assert found.scores == {}
    assert found.bias == pytest.approx(BIAS, abs=2e-3)
    assert found.residuals["accelerometer"].median < 1
    assert found.health.imu_rate == pytest.approx(100, rel=0.01)


def test_hard_iron_shows_in_the_residual_until_it_is_calibrated():
    recording, _ = simulate(motions.tumbling(), 12, sensors=Sensors(hard_iron=(15e-6, 0, 0)))
    before, after = (
        assess("a", recording, Parameters(mag_bias_x=bias)).residuals["magnetometer"].p95
        for bias in (0.0, 15e-6)
    )
    assert after < 4 < 10 < before


def test_a_nodes_outputs_are_scored_in_place_of_the_replay():
    quaternion, bias = RECORDING.reference.quaternion.copy(), np.tile(BIAS, (1200, 1))
    quaternion[-5:], bias[-5:] = np.nan, np.nan
    found = assess("a", RECORDING, Parameters(), Outputs(quaternion, bias))
    assert (found.scores[OURS].samples, found.bias) == (1195, tuple(BIAS))
    assert found.scores[OURS].total.max < 1e-9


def test_no_usable_sample_is_an_error():
    samples = replace(RECORDING.samples, acc=np.full((1200, 3), np.nan))
    with pytest.raises(InputError, match="none of the 1200"):
        assess("a", replace(RECORDING, samples=samples), Parameters())


@pytest.mark.parametrize(
    ("folder", "count", "alignment", "tolerance"),
    [("broad", 18, Alignment(), 0.02), ("flights", 5, Alignment(align_heading=True, skip=5), 0.3)],
)
def test_vqf_scores_as_in_the_published_table(data, folder, count, alignment, tolerance):
    pytest.importorskip("vqf", reason="needs the 'peers' extra")
    with (data / "peer_errors.csv").open() as file:
        table = {row["recording"]: row for row in csv.DictReader(file) if row["filter"] == "vqf"}
    paths = sorted((data / folder).iterdir())
    assert len(paths) == count
    for path in paths:
        recording, row = read(path), table[f"{folder}/{path.stem}"]
        score = Scorer(recording, alignment).score(run_peer("vqf", recording.samples))
        for kind in ("total", "heading", "inclination"):
            if expected := row[f"{kind}_deg"]:
                found = getattr(score, kind).rmse
                assert found == pytest.approx(float(expected), abs=tolerance), (path.name, kind)
