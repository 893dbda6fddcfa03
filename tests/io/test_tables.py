"""A table as people save it must read as the clean one does, or be refused with the cause."""

import bz2
import gzip
import lzma
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from gramless.io.tables import text
from gramless.io.tables.options import Options, TableError
from gramless.io.tables.training import read_training

FRAME = pd.DataFrame({
    "size": np.round(np.linspace(-3, 2500, 40), 2),
    "count": np.arange(40.0) % 7,
    "town": ["Köln", "São Paulo, SP", "Zürich", ""] * 10,
    "label": ["yes", "no"] * 20,
})  # fmt: skip
FRAME.loc[5, "size"] = np.nan
CSV = FRAME.to_csv(index=False)
EUROPEAN = FRAME.to_csv(index=False, sep=";", decimal=",")
VARIANTS = {
    "clean": CSV.encode(),
    "byte-order mark": CSV.encode("utf-8-sig"),
    "utf-16": FRAME.to_csv(index=False, sep="\t").encode("utf-16"),
    "utf-16 unmarked": CSV.encode("utf-16-le"),
    "windows": EUROPEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CSV.replace("\n", "\r").encode(),
    "excel hint": f"sep=;\n{EUROPEAN}".encode(),
    "blank rows": ("\n" + CSV.replace("no\n", "no\n\n,,,\n")).encode(),
    "title": f"Survey of 2024\nMade by, on\n\n{CSV}".encode(),
    "padded title": f"Survey;;;\n;;;\n{EUROPEAN}".encode(),
    "comments": f"# a, b\n{CSV}# end\n".encode(),
    "spaces": FRAME.to_csv(index=False, sep="|").replace("|", " | ").encode(),
    "all quoted": FRAME.to_csv(index=False, quoting=1).encode(),
    "letter case": CSV.replace("yes", "YES", 3).encode(),
    "row numbers": FRAME.to_csv().encode(),
    "r row names": FRAME.to_csv(index_label=False).encode(),
    "stray delimiter": CSV.replace("\n", ",\n").encode(),
    "NA": CSV.replace("\n,", "\nNA,").encode(),
    "grouped digits": FRAME.to_csv(index=False, float_format="{:,.2f}".format).encode(),
    "gzip": gzip.compress(CSV.encode()),
    "bzip2": bz2.compress(CSV.encode()),
    "xz": lzma.compress(CSV.encode()),
    "parquet": FRAME.to_parquet(),
    "parquet in gzip": gzip.compress(FRAME.to_parquet()),
}


@pytest.fixture
def read(tmp_path):
    def read(content, target=None, options=None, **rules):
        (tmp_path / "data").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_training(tmp_path / "data", options or Options(), target, **rules)

    return read


def assert_clean(data):
    pd.testing.assert_frame_equal(data.features, FRAME.iloc[:, :3], check_dtype=False, check_exact=True)
    assert data.y.tolist() == FRAME["label"].tolist()


@pytest.mark.parametrize("name", VARIANTS)
def test_a_variant_reads_as_the_clean_table(read, name):
    assert_clean(read(VARIANTS[name]))


def test_a_workbook_with_a_title_and_a_zip_with_a_readme(read, tmp_path):
    FRAME.to_excel(tmp_path / "a.xlsx", index=False, startrow=2, startcol=1)
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    book.active["A1"] = "Survey"
    book.create_sheet("Notes", 0)["A1"] = "About this file"
    book.save(tmp_path / "a.xlsx")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("README.txt", "About")
        archive.write(tmp_path / "a.xlsx", "folder/a.xlsx")
    assert_clean(read((tmp_path / "a.zip").read_bytes()))
    book.copy_worksheet(book["Sheet1"])
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(TableError, match="Choose with --sheet"):
        read((tmp_path / "a.xlsx").read_bytes())


@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ","}, {"sep": " "}, {"sep": "\t", "decimal": ","}])
def test_without_a_header_no_row_is_lost(read, style):
    data = read(FRAME.dropna().replace("", "?").to_csv(index=False, header=False, **style))
    assert data.features["1"].tolist() == FRAME["size"].dropna().tolist()
    assert data.target == "4"


def test_numpy_files(read, tmp_path, rng):
    X, y = rng.normal(size=(30, 3)), np.arange(30) % 2
    np.save(tmp_path / "a.npy", np.column_stack([X, y]))
    np.save(tmp_path / "b.npy", np.asfortranarray(np.column_stack([X, y])))
    np.savez_compressed(tmp_path / "c.npz", X=X, y=y)
    np.savetxt(tmp_path / "d.txt", np.column_stack([X, y]), delimiter=",", header="a,b,c,y")
    for name in ("a.npy", "b.npy", "c.npz", "d.txt"):
        data = read((tmp_path / name).read_bytes())
        assert np.array_equal(data.features, X)
        assert data.y.tolist() == y.tolist()
    np.save(tmp_path / "e.npy", np.array([{}], object))
    with pytest.raises(TableError, match="not a table of real numbers"):
        read((tmp_path / "e.npy").read_bytes())


def test_text_that_begins_after_the_first_block_keeps_its_earlier_cells(read, monkeypatch):
    monkeypatch.setattr(text, "PASSAGE_BYTES", 16)
    data = read("doors,y\n" + "02,a\n4,b\n" * 20 + "5more,a\n")
    assert data.features["doors"].tolist() == ["02", "4"] * 20 + ["5more"]


def test_labels_keep_their_meaning(read):
    assert read("x,y\n1,007\n2,7\n").y.tolist() == ["007", "7"]
    assert read("x,y\n1,+1\n2,1.0\n3,-1\n4,\n").y.tolist() == [1, 1, -1]
    assert read("x,y\n1,a\n2,A\n3,None\n").y.tolist() == ["a", "A", "None"]
    assert read("x,y\n1,0.5\n2,1.5\n3,7\n").regression


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CSV + "1,2,yes\n", "line 42 has 3 cells"),
        (CSV + "1,2,a,yes,9\n", "line 42 has 5 cells"),
        (CSV + "12 kg,2,a,yes\n", "line 42 holds '12 kg' in the column 'size'"),
        (CSV + "inf,2,a,yes\n", "line 42 holds infinity"),
        ('a,b,y\n1,2,"x\n' + "1,2,x\n" * 50, "line 2 opens a quote"),
        ("a\tb\n1,234\tx\n2,500\ty\n", "--decimal"),
        ("a\tb\n-1,234\tx\n12,500e3\ty\n", "--decimal"),
        ("a,a,y\n1,2,3\n", "more than one column is named 'a'"),
        ("1 1:2\n0 2:1\n1 3:1 2:1\n", "line 3 is not 'label index:value"),
        ("1 1:2\n0 2:1\ntotal\n", "line 3 .* holds only 'total'"),
        ("1 1:2\n0 2000000000:1\n", "the limit is 100,000"),
        ("1," * 300_000, "limit of 100,000 columns"),
        (gzip.compress(b"1" * (1 << 25)), "line 1 is longer than the limit"),
        (gzip.compress(CSV.encode())[:-30], "damaged or cut short"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r", "binary data"),
        ("<!DOCTYPE html>", "HTML"),
        ("", "empty"),
        ("a,b\n", "no rows"),
    ],
    ids=lambda value: repr(value[-20:]),
)
def test_a_bad_file_is_refused_with_its_cause(read, content, message):
    with pytest.raises(TableError, match=message):
        read(content)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("plain_rows", [0, 1, 2, 3, 400])
def test_an_encoding_is_found_wherever_the_first_accent_stands(read, monkeypatch, encoding, plain_rows):
    monkeypatch.setattr(text, "PASSAGE_BYTES", 256)
    towns = ["Ulm"] * plain_rows + ["Köln", "€5", "µg/m³"] * 40
    content = "town,y\n" + "".join(f"{town},{row % 2}\n" for row, town in enumerate(towns))
    assert read(content.encode(encoding)).features["town"].tolist() == towns


def test_a_short_file_that_is_rich_in_signs_stays_utf8(read):
    assert read("x;€5;y\n-1.91;Ulm;a\n13.10;µg/m³;b\n").features["€5"].tolist() == ["Ulm", "µg/m³"]


def test_a_wrong_encoding_is_refused_with_its_line(read):
    with pytest.raises(TableError, match="line 2 is not valid utf-8"):
        read(CSV.encode("cp1252"), options=Options(encoding="utf-8"))
    with pytest.raises(TableError, match="no encoding 'latin-99'"):
        read(CSV, options=Options(encoding="latin-99"))


def test_a_delimiter_outside_ascii(read):
    content = 'a¦b¦y\n1¦"u¦v"¦p\n# remark\n2¦w¦q\n'
    assert read(content, options=Options(delimiter="¦")).features["b"].tolist() == ["u¦v", "w"]


@pytest.mark.parametrize("filler", ["\n", "\r\n", " " * 9 + "\n"])
def test_millions_of_blank_lines_take_little_memory(read, filler):
    content = CSV.replace("no\n", "no\n" + filler * (3_000_000 // len(filler)), 1).encode()
    tracemalloc.start()
    data = read(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_clean(data)
    assert peak < 100e6


def test_a_stray_cell_in_a_workbooks_last_row_is_refused(read, tmp_path):
    FRAME.to_excel(tmp_path / "a.xlsx", index=False)
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    book.active["A1048576"] = "x"
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(TableError, match="line 1048576 stands under 1,048,534 empty ones"):
        read((tmp_path / "a.xlsx").read_bytes())


def test_a_huge_cell_of_a_workbook_is_refused_before_it_is_parsed(read, tmp_path, monkeypatch):
    FRAME.to_excel(tmp_path / "a.xlsx", index=False)
    with zipfile.ZipFile(tmp_path / "a.xlsx") as old, zipfile.ZipFile(tmp_path / "b.xlsx", "w", 8, True, 1) as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b">yes<", b">" + b"y" * 40_000_000 + b"<", 1))
    monkeypatch.delattr(openpyxl, "load_workbook")
    with pytest.raises(TableError, match="a cell is longer than the limit"):
        read((tmp_path / "b.xlsx").read_bytes())


def test_a_long_bad_cell_is_cut_in_the_message(read):
    with pytest.raises(TableError, match=r"line 42 holds 'x{60}'\.\.\. in the column 'size'"):
        read(CSV + "x" * 200_000 + ",2,a,yes\n")
