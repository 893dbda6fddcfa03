import bz2
import gzip
import lzma
import struct
import zipfile
from io import BytesIO

import pytest

from gramless.io.archives import steps_by_suffix, unpacked
from gramless.io.atomic import atomic_path
from gramless.io.formats import read_delimited, read_idx, read_libsvm


def compress_z(text):
    """Unix `compress` for a short text: every byte as its own 9-bit code."""
    bits = sum(byte << (9 * index) for index, byte in enumerate(text))
    return b"\x1f\x9d\x90" + bits.to_bytes((9 * len(text) + 7) // 8, "little")


@pytest.mark.parametrize(
    ("suffix", "pack"),
    [("gz", gzip.compress), ("bz2", bz2.compress), ("xz", lzma.compress), ("Z", compress_z)],
)
def test_compressed_files(suffix, pack, tmp_path):
    path = tmp_path / f"a.csv.{suffix}.xz"
    path.write_bytes(lzma.compress(pack(b"1,2,3\n")))
    with unpacked(path, steps_by_suffix(path)) as stream:
        assert stream.read() == b"1,2,3\n"


def test_a_member_of_an_archive(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("in/b.gz", gzip.compress(b"text"))
    with unpacked(tmp_path / "a.zip", ["zip:in/b.gz", "gz"]) as stream:
        assert stream.read() == b"text"


@pytest.mark.parametrize(
    ("text", "options", "X", "y"),
    [
        (
            b"@relation r\r\n1, 2.5, g\r\n3, 4, NA\r\n",
            {"label": "last", "comment": "@"},
            [[1, 2.5], [3, 4]],
            ["g", "NA"],
        ),
        (b"7.0  -1\t2e-1 \n", {"label": "first", "separator": "whitespace"}, [[-1, 0.2]], [7]),
        (
            b"s,v,y\no,5,win\nx,6,loss\n",
            {"label": "last", "header": True, "categories": ["x", "o"]},
            [[0, 1, 5], [1, 0, 6]],
            ["win", "loss"],
        ),
    ],
)
def test_delimited_text(text, options, X, y):
    assert [part.tolist() for part in read_delimited(BytesIO(text), **options)] == [X, y]


@pytest.mark.parametrize(
    ("text", "message"),
    [(b"1,2,a\n3,,b\n", "row 2 has no value in column 2"), (b"1,a\n?,b\n", r"row 2 holds '\?'")],
)
def test_damaged_text_is_located(text, message):
    with pytest.raises(ValueError, match=message):
        read_delimited(BytesIO(text), label="last")


def test_libsvm_keeps_its_width_without_the_first_and_last_feature():
    X, y = read_libsvm(BytesIO(b"+1 2:0.5\n-1 3:2\n"), features=4)
    assert (X.tolist(), y.tolist()) == ([[0, 0.5, 0, 0], [0, 0, 2, 0]], [1, -1])


def test_idx():
    images, labels = (
        struct.pack(">4I", 0x803, 2, 1, 2) + bytes([1, 2, 3, 255]),
        struct.pack(">2I", 0x801, 2) + b"\7\1",
    )
    assert [part.tolist() for part in read_idx(BytesIO(images), BytesIO(labels))] == [
        [[1, 2], [3, 255]],
        [7, 1],
    ]
    with pytest.raises(ValueError, match="3 values where its header promises 4"):
        read_idx(BytesIO(images[:-1]), BytesIO(labels))


def test_a_failed_write_keeps_the_old_file(tmp_path):
    def write_half():
        with atomic_path(tmp_path / "a") as partial:
            partial.write_text("half")
            raise OSError("disk full")

    (tmp_path / "a").write_text("old")
    with pytest.raises(OSError, match="disk full"):
        write_half()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
