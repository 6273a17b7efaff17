"""Small CSV files with known contents."""

import numpy as np

from vector_observer.logs.options import ReadOptions
from vector_observer.logs.read import read

ROWS = 12
STAMP = np.arange(ROWS) * 10_000_000
GYR = np.round(np.linspace(-0.9, 0.8, 3 * ROWS).reshape(ROWS, 3), 4)
ACC = np.round(GYR[::-1] * 2 + [0, 0, 9.8], 4)
MAG = np.round(GYR * 3 + [0, 20, -45], 3) * 1e-6
MAG[1::2] = np.nan
NAMES = ["t", "gx", "gy", "gz", "ax", "ay", "az", "mx", "my", "mz"]


def lines(*columns, names=NAMES):
    """A header and rows; NaN is an empty cell. By default, the project's layout."""
    table = np.column_stack(columns or (STAMP / 1e9, GYR, ACC, MAG)).tolist()
    rows = [",".join("" if value != value else repr(value) for value in row) for row in table]
    return [",".join(names), *rows]


def clean():
    return "\n".join(lines()) + "\n"


def read_text(folder, content, **options):
    if isinstance(content, list):
        content = "\n".join(content) + "\n"
    path = folder / "log.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read(path, ReadOptions(**options))


def assert_known(recording, start=0, mag=MAG):
    samples = recording.samples
    np.testing.assert_array_equal(samples.stamp, STAMP + start)
    np.testing.assert_allclose(samples.gyr, GYR, rtol=1e-12)
    np.testing.assert_allclose(samples.acc, ACC, rtol=1e-12)
    np.testing.assert_allclose(samples.mag, mag, rtol=1e-12)
