import gzip

import pytest

from test.logs.csv.files import assert_known, clean, read_text
from vector_observer.errors import InputError
from vector_observer.logs import limits
from vector_observer.logs.csv.text import lines
from vector_observer.logs.read import find_recordings, read_chunks


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_gzip_is_read_whatever_the_name(tmp_path, encoding):
    assert_known(read_text(tmp_path, gzip.compress(clean().encode(encoding))))
    assert find_recordings([tmp_path]) == [tmp_path / "log.csv"]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_first_piece_tells_about_how_long_the_file_is(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(lines, "BLOCK", 2000)
    rows = (f"{n / 100:06.2f},0,0,0,0,0,9.8\n" for n in range(1000))
    (tmp_path / "a.csv").write_bytes(pack("".join(["t,gx,gy,gz,ax,ay,az\n", *rows]).encode()))
    first, *_ = read_chunks(tmp_path / "a.csv")
    assert len(first.samples) < 100
    assert first.total_rows == pytest.approx(1000, rel=0.05)


def test_every_cut_and_every_changed_byte_is_reported(tmp_path):
    packed = gzip.compress(clean().encode())
    for at in range(10, len(packed) - 1, 7):
        for damaged in (packed[:at], packed[:at] + bytes([packed[at] ^ 1]) + packed[at + 1 :]):
            with pytest.raises(InputError, match="damaged or cut short"):
                read_text(tmp_path, damaged)


def test_a_file_that_unpacks_without_end_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_FREELY", 1000)
    with pytest.raises(InputError, match="over 200 times its size"):
        read_text(tmp_path, gzip.compress(clean().encode() + b"\n" * 1_000_000))
