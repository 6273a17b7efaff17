import h5py
import numpy as np
import pytest
from scipy.io import savemat

from vector_observer.core.intake.samples import NO_STAMP
from vector_observer.errors import InputError
from vector_observer.logs import limits
from vector_observer.logs.read import read

TRIAL = {
    "imu_gyr": np.arange(15.0).reshape(5, 3),
    "imu_acc": np.tile([0.0, 0.0, 9.81], (5, 1)),
    "imu_mag": np.array([[0.0, 20.0, -45.0]] * 4 + [[np.nan] * 3]),
    "opt_quat": np.tile([0.6, 0.0, 0.0, 0.8], (5, 1)),
    "movement": np.array([False, True, True, False, False]),
    "sampling_rate": 250.0,
}


def write_mat(path, trial):
    savemat(path, trial, appendmat=False, do_compression=True)


def write_hdf5(path, trial):
    with h5py.File(path, "w") as file:
        for name, values in trial.items():
            (file.attrs if name == "sampling_rate" else file)[name] = values


def write_matlab_hdf5(path, trial):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, values in trial.items():
            file[name] = np.atleast_2d(values).T
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


@pytest.mark.parametrize("write", [write_mat, write_hdf5, write_matlab_hdf5])
def test_a_trial(tmp_path, write):
    write(tmp_path / "trial", TRIAL)
    recording = read(tmp_path / "trial")
    assert recording.samples.stamp.tolist() == [4_000_000 * i for i in range(5)]
    np.testing.assert_array_equal(recording.samples.gyr, TRIAL["imu_gyr"])
    np.testing.assert_allclose(recording.samples.mag[0], [0, 20e-6, -45e-6])
    assert recording.samples.mag_stamp[4] == NO_STAMP
    np.testing.assert_array_equal(recording.reference.quaternion, TRIAL["opt_quat"])
    np.testing.assert_array_equal(recording.movement, TRIAL["movement"])


@pytest.mark.parametrize("write", [write_mat, write_hdf5])
@pytest.mark.parametrize(
    ("trial", "message"),
    [
        ({"x": np.zeros(3)}, "not a BROAD trial: it has no imu_gyr"),
        ({**TRIAL, "sampling_rate": 0.0}, "sampling_rate is not one positive number"),
        ({**TRIAL, "imu_acc": np.zeros((4, 3))}, r"imu_acc has the shape \(4, 3\), not \(5, 3\)"),
        ({**TRIAL, "imu_acc": "text"}, "imu_acc does not hold numbers"),
    ],
)
def test_other_content_is_refused(tmp_path, write, trial, message):
    write(tmp_path / "trial", trial)
    with pytest.raises(InputError, match=message):
        read(tmp_path / "trial")


@pytest.mark.parametrize("write", [write_mat, write_hdf5])
def test_a_file_cut_short_is_refused(tmp_path, write):
    path = tmp_path / "trial"
    write(path, TRIAL)
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(InputError, match="corrupt or cut short"):
        read(path)


def test_the_limit_holds_for_the_unpacked_arrays(tmp_path, monkeypatch):
    write_mat(tmp_path / "trial", {**TRIAL, "imu_mag": np.zeros((100_000, 3))})
    monkeypatch.setattr(limits, "LOADED_FILE", limits.MIB)
    with pytest.raises(InputError, match=r"imu_mag takes 2\.289 MiB, over the limit of 1 MiB"):
        read(tmp_path / "trial")
