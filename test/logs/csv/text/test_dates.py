import pytest

from vector_observer.logs.csv.text.dates import as_seconds


@pytest.mark.parametrize(
    ("cell", "seconds"),
    [
        ("2023-11-14T22:13:20.25Z", 1_700_000_000.25),
        ("2023-11-14T22.13.20.250", 1_700_000_000.25),
        ("2023/11/14 23:13:20,25 +0100", 1_700_000_000.25),
        ("2023-11-14 22:13:20:56", 1_700_000_000.056),
        ("2023-11-14_22:13:20_250 UTC", 1_700_000_000.25),
        ("1969-12-31 23:59:59.25", -0.75),
        ("2000-00-00 00:01:02.5", 62.5),
        ("01/02/2024 12:00:05.5 AM", 5.5),
        ("14-Nov-2023 00:00:01.5", 1.5),
        ("14.11.2023 1:00:00 PM", 46_800),
    ],
)
def test_forms(cell, seconds):
    assert float(as_seconds(cell)) == seconds


@pytest.mark.parametrize("cell", ["1.23.45", "13:20.5", "25:00:00", "2023-11-14", "12.5", ""])
def test_other_text_is_no_time(cell):
    assert as_seconds(cell) is None
