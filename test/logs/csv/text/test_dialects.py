"""However a file was saved, it gives the clean file's numbers or a message naming the cause."""

import contextlib
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from test.logs.csv.files import ACC, GYR, MAG, NAMES, STAMP, assert_known, clean, lines, read_text
from vector_observer.errors import InputError
from vector_observer.logs.csv.text import cells as csv_cells
from vector_observer.logs.csv.text import lines as csv_text

HEADER, *BODY = lines()


def each_line(change):
    return [change(line) for line in lines()]


def european(text):
    return text.replace(",", ";").replace(".", ",")


SAME = {
    "clean": clean(),
    "byte-order mark": clean().encode("utf-8-sig"),
    "UTF-16": clean().encode("utf-16"),
    "UTF-16 without a mark": clean().encode("utf-16-le"),
    "UTF-16 big-endian without a mark": clean().encode("utf-16-be"),
    "UTF-32": clean().encode("utf-32"),
    "code page in a title": ("Mesure à 20 °C\n" + clean()).encode("cp1252"),
    "CRLF": clean().replace("\n", "\r\n"),
    "CR": clean().replace("\n", "\r"),
    "CR CR LF": clean().replace("\n", "\r\r\n"),
    "no last line end": clean().rstrip(),
    "zero bytes at the end": clean() + "\0" * 5000,
    "semicolons": clean().replace(",", ";"),
    "tabs": clean().replace(",", "\t"),
    "bars": clean().replace(",", "|"),
    "aligned by spaces": each_line(lambda x: "  " + x.rstrip(",").replace(",", "   ")),
    "space after commas": clean().replace(",", ", "),
    "decimal commas": european(clean()),
    "decimal commas in quotes": each_line(lambda x: '"' + european(x).replace(";", '","') + '"'),
    "both decimal marks": european(clean()).replace(",8514", ".8514").replace("0,01;", "0.01;"),
    "dashes for units": [HEADER, "s,-,-,-,-,-,-,-,-,-", *BODY],
    "typographic minus": clean().replace("-", "−"),
    "capitals": clean().upper(),
    "title": ["Flight 3, second try", "", "Rate,100,Hz", "sep=,", *lines()],
    "padded title": ["Report,,,,,,,,,", ",,,,,,,,,", *lines()],
    "comment naming the columns": ["# t gx gy gz ax ay az mx my mz", *lines()],
    "numbers above the header": ["1.0,0.0,0.0", "0.0,1.0,0.0", *lines()],
    "header as a comment": ["# " + HEADER, *BODY],
    "blank rows": [HEADER, "", *BODY[:3], "  ", ",,,,", "# pause", *BODY[3:], ",,,,,,,,,", ""],
    "code fence": ["```csv", *lines(), "```"],
    "separator after each row": each_line(lambda x: x + ","),
    "separator after data only": [HEADER, *(x + "," for x in BODY)],
    "separator after header only": [HEADER + ",", *BODY],
    "empty cells left off": each_line(lambda x: x.rstrip(",")),
    "NaN for no sample": clean().replace(",,,", ",NaN,nan,#N/A"),
    "columns reversed": each_line(lambda x: ",".join(x.split(",")[::-1])),
    "index column": [f",{HEADER}", *(f"{i},{x}" for i, x in enumerate(BODY))],
    "text column": [f"{HEADER},note", *(f'{x},"a, b\nc"' for x in BODY)],
    "inch marks": [f"{HEADER},note", *(f'{x},5" prop' for x in BODY)],
    "row of units": [HEADER, "s,rad/s,rad/s,rad/s,[m/s²],[m/s²],[m/s²],T,T,T", *BODY],
    "groups above axes": [",Gyroscope,,,Accelerometer,,,Mag,,", "t,X,Y,Z,X,Y,Z,X,Y,Z", *BODY],
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_same_result_as_the_clean_file(tmp_path, content):
    recording = read_text(tmp_path, content)
    assert_known(recording)
    assert recording.notes == ()


REFUSED = {
    "": "is empty",
    "Dear reader,\nthis is a letter.\n": "holds no table",
    HEADER + "\n": "no rows with a gyro sample",
    clean().replace(".", ","): r"line 2: it has \d+ cells.*semicolons",
    re.sub(r",-([\d.]+),", r",(\1),", clean()): r"line 2: '\(0.9\)' in column 'gx'",
    "t\tgx\tgy\tgz\tax\tay\taz\n0\t1\t2\t3\t4\t5\t16,384\n": "decimals or thousands",
    clean().replace("-0.9,", "-9.123.456,") * 3: "line 2: '-9.123.456' in column 'gx'",
    HEADER + "\n" + "1" * (csv_text.MAX_LINE + 1): "line 2 is longer than the limit",
}


@pytest.mark.parametrize(("content", "cause"), REFUSED.items(), ids=REFUSED.values())
def test_refusal_names_the_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path, content)


@pytest.mark.parametrize(("mark", "value"), [(",", 16.384), (".", 16384)])
def test_option_settles_an_ambiguous_comma(tmp_path, mark, value):
    text = "t\tgx\tgy\tgz\tax\tay\taz\n0\t1\t2\t3\t4\t5\t16,384\n"
    assert read_text(tmp_path, text, decimal=mark).samples.acc[0, 2] == value


@pytest.mark.parametrize(
    "row", ["0.015,0.1,0.", "0.015,1,2,3,4,5,6,7,8,9,10", "0.015,1,2,x3,4,5,6,,,", HEADER]
)
def test_one_damaged_row_is_left_out_and_reported(tmp_path, row):
    recording = read_text(tmp_path, [HEADER, *BODY[:2], row, *BODY[2:]])
    assert_known(recording)
    assert "1 row could not be read: line 4" in recording.notes[0]


def test_thousands_separators(tmp_path):
    rows = ["t (ms);gx;gy;gz;ax;ay;az", "1.000,5;0,1;0,1;0,1;1 234,5;1 234;1,234"]
    samples = read_text(tmp_path, rows).samples
    assert (samples.stamp[0], *samples.acc[0]) == (1_000_500_000, 1234.5, 1234, 1.234)


def test_empty_column_is_reported(tmp_path):
    recording = read_text(tmp_path, lines(STAMP / 1e9, GYR, ACC, MAG * [1, 1, np.nan]))
    assert "'mz' is empty" in recording.notes[0]


def test_short_row_and_long_row_do_not_cancel(tmp_path):
    rows = ["0.5,1,2,3,4,5,6,7,8,9,a", "0.6,1,2,3,4,5,6,7,8,9", "0.7,1,2,2,3,4,5,6,7,8,9,a"]
    recording = read_text(tmp_path, [HEADER + ",note", *rows])
    assert len(recording.samples) == 1
    assert "2 rows could not be read" in recording.notes[0]


def test_bad_sample_is_passed_on_for_the_estimator_to_count(tmp_path):
    rows = ["0,-nan,-nan,-nan,nan,nan,nan,1,,3", "0.01,1,,3,4,5,inf,,,"]
    samples = read_text(tmp_path, [HEADER, *rows]).samples
    np.testing.assert_array_equal(samples.gyr, [[np.nan] * 3, [1, np.nan, 3]])
    np.testing.assert_array_equal(samples.mag[0], [1, np.nan, 3])
    assert samples.mag_stamp[0] == 0


def test_clean_file_is_not_parsed_row_by_row(tmp_path, monkeypatch):
    monkeypatch.delattr(csv_cells.CellParser, "_row_by_row")
    assert_known(read_text(tmp_path, clean()))
    assert_known(read_text(tmp_path, european(clean())))


@given(
    values=st.lists(st.floats(width=64, allow_nan=False), min_size=6, max_size=6),
    separator=st.sampled_from(",;\t|"),
    quote=st.sampled_from(["", '"']),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    order=st.permutations(range(7)),
)
def test_any_number_survives(tmp_path, values, separator, quote, line_end, encoding, order):
    rows = [NAMES, ["0.5", *map(repr, values)], ["0.75", *map(repr, values)]]
    text = line_end.join(separator.join(quote + row[i] + quote for i in order) for row in rows)
    samples = read_text(tmp_path, text.encode(encoding)).samples
    assert np.hstack([samples.gyr, samples.acc]).tolist() == [values] * 2
    assert samples.stamp.tolist() == [500_000_000, 750_000_000]


@pytest.mark.filterwarnings("error")
@given(
    edits=st.lists(
        st.tuples(
            st.integers(0, len(clean())),
            st.integers(0, 12),
            st.binary(max_size=4) | st.text('0123456789,;.e-"\n\t #:', max_size=8).map(str.encode),
        ),
        max_size=6,
    )
)
def test_damage_gives_samples_or_a_message(tmp_path, edits):
    content = clean().encode()
    for start, length, inserted in edits:
        content = content[:start] + inserted + content[start + length :]
    with contextlib.suppress(InputError):
        samples = read_text(tmp_path, content).samples
        assert samples.gyr.shape == samples.acc.shape == samples.mag.shape == (len(samples), 3)


@given(block=st.integers(200, 900))
def test_block_size_does_not_show(tmp_path, monkeypatch, block):
    """The magnetometer is on rows of its own, so that some wait for the next block."""
    monkeypatch.setattr(csv_text, "BLOCK", block)
    imu = lines(STAMP / 1e9, GYR, ACC, MAG * np.nan)[1:]
    mag = lines(STAMP / 1e9, GYR * np.nan, ACC * np.nan, MAG)[1:]
    rows = [row for pair in zip(mag, imu, strict=True) for row in pair]
    assert_known(read_text(tmp_path, [HEADER, *rows]))
