import math
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vector_observer.logs.csv.decimals import format_lines

values = st.floats(-1e5, 1e5) | st.sampled_from([math.nan, math.inf])


@given(st.lists(st.tuples(st.integers(-(2**63), 2**63 - 1), values, st.booleans()), min_size=1))
def test_against_pythons_own_formatting(rows):
    text = format_lines([np.array(column) for column in zip(*rows, strict=True)], b",").decode()
    assert text.endswith("\n")
    for line, (stamp, value, flag) in zip(text.splitlines(), rows, strict=True):
        time, number, mark = line.split(",")
        assert (time, mark) == (f"{Decimal(stamp).scaleb(-9):.9f}", str(int(flag)))
        if math.isfinite(value):
            assert float(number) == pytest.approx(value, abs=5.2e-10, rel=0)
            assert number == f"{float(number):.9f}"
        else:
            assert number == ""
