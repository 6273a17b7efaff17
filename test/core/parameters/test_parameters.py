"""The table, the presets, and the files in config/ that repeat them."""

import pickle
from pathlib import Path

import numpy as np
import pytest
import yaml

from vector_observer import Parameters
from vector_observer.core.parameters.presets import PRESETS
from vector_observer.core.parameters.table import ESTIMATOR_SETTINGS, check

CONFIG = Path(__file__).parents[3] / "config"


@pytest.mark.parametrize("name", PRESETS)
def test_each_preset_file_gives_its_preset(name):
    values = yaml.safe_load((CONFIG / f"{name}.yaml").read_text("utf-8"))["/**"]["ros__parameters"]
    assert values.pop("preset") == name
    assert Parameters(**values) == Parameters.preset(name)
    assert all(type(v) is type(ESTIMATOR_SETTINGS[key].default) for key, v in values.items())


def test_every_default_is_within_its_range():
    for setting in ESTIMATOR_SETTINGS.values():
        assert check(setting, setting.default) == setting.default


def test_the_paper_preset_has_the_papers_gains():
    p = Parameters.preset("paper")
    assert (p.k_alpha, p.k_beta, p.l_alpha, p.l_beta) == (10, 10, 0.15, 0.15)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"k_alpha": -1}, r"k_alpha must be a number from 0 to 1e\+06 1/s, not -1"),
        ({"k_beta": float("nan")}, "k_beta must be a number from"),
        ({"k_beta": 10**400}, "k_beta must be a number from"),
        ({"k_beta": "1"}, "k_beta must be a number"),
        ({"k_beta": True}, "k_beta must be a number"),
        ({"k_alpha": np.diag([1, -1, 1])}, "k_alpha must be .* positive definite"),
        ({"k_alpha": [1, 2, 3]}, "list of 9 numbers"),
        ({"k_alpha": np.eye(3)}, "set second_order to false"),
        ({"use_mag": 1}, "true or false"),
        ({"world_frame": "ENU"}, "one of enu, nwu, ned"),
        ({"initial_bias": [0, 0]}, "list of 3 numbers"),
        ({"initial_bias": None}, "list of 3 numbers"),
        ({"accel_scale": 0}, "must not be 0"),
        ({"mag_soft_iron": [1] * 9}, "invertible"),
        ({"use_magnetometer": True}, "did you mean 'use_mag'"),
    ],
)
def test_a_bad_value_is_refused_with_its_name_and_range(values, cause):
    with pytest.raises(ValueError, match=cause):
        Parameters(**values)


def test_an_unknown_preset_lists_the_known_ones():
    with pytest.raises(ValueError, match="paper, plain, default, uav"):
        Parameters.preset("drone")


def test_parameters_are_immutable_values():
    p = Parameters.preset("uav", k_alpha=1)
    assert p.k_alpha == 1.0
    assert p.replace(k_alpha=2).k_beta == p.k_beta
    assert pickle.loads(pickle.dumps(p)) == p == eval(repr(p))
    with pytest.raises(AttributeError):
        p.k_alpha = 2.0
