"""Input and output as a shell user expects them."""

import io
import os
import shlex
import subprocess
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from gramless import KernelLogisticRegression, save_model

IDS = ["007", "1.50", "12345678901234567890", "a, b", "NA", "", "x\ry"]
GRAMLESS = f"{shlex.quote(sys.executable)} -m gramless"


@pytest.fixture
def expected(cli):
    cli("fit base.csv --holdout 0 -o model")
    return cli("predict model base.csv").out


def shell(script, **environment):
    done = subprocess.run(["bash", "-eo", "pipefail", "-c", script], env=os.environ | environment, capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.decode()


def test_kept_cells_stand_as_they_were(cli, expected):
    pd.DataFrame({"x": "3.10", "z": 0, "id": IDS}).to_csv("new.csv", index=False, quoting=1)
    found = cli("predict model new.csv --keep id --keep x").table
    assert found.to_dict("list") == {"id": IDS, "x": ["3.10"] * 7, "prediction": ["b"] * 7}
    pd.DataFrame({"x": 3, "z": 0, "id": [2**62 + 1]}).set_index("id").to_parquet("new.parquet")
    assert cli("predict model new.parquet --keep id").out == f"id,prediction\n{2**62 + 1},b\n"


def test_text_stays_text(cli, expected):
    Path("new.csv").write_text("x,z,=id\n3,0,=1+1\n3,0,007\n")
    assert cli("predict model new.csv --keep =id").out == "'=id,prediction\n'=1+1,b\n007,b\n"
    cli("predict model new.csv --keep =id -o p.xlsx")
    cells = openpyxl.load_workbook("p.xlsx").active["A"]
    assert [(cell.value, cell.data_type) for cell in cells] == [("=id", "s"), ("=1+1", "s"), ("007", "s")]


@pytest.mark.parametrize("name", ["p.csv.gz", "p.csv.bz2", "p.csv.xz", "p.zip", "p.tsv", "p.xlsx", "p.parquet"])
def test_the_name_decides_the_format(cli, expected, name):
    cli(f"predict model base.csv --proba -o {name}")
    read = {"p.tsv": pd.read_table, "p.xlsx": pd.read_excel, "p.parquet": pd.read_parquet}.get(name, pd.read_csv)
    plain = pd.read_csv(io.StringIO(cli("predict model base.csv --proba").out))
    pd.testing.assert_frame_equal(read(name), plain)


@pytest.mark.parametrize("command", ["predict model base.csv", "fit base.csv --holdout 0"])
def test_links_and_modes_survive(cli, expected, command):
    cli(f"{command} -o plain")
    for name, link in (("soft", Path.symlink_to), ("hard", Path.hardlink_to)):
        file = Path(f"behind-{name}")
        file.write_text("old")
        file.chmod(0o600)
        link(Path(name), file)
        cli(f"{command} -o {name}")
        assert file.read_bytes() == Path("plain").read_bytes()
        assert file.stat().st_mode & 0o777 == 0o600
    assert Path("soft").is_symlink()


def test_a_dash_is_standard_output(cli, expected):
    assert cli("predict model base.csv -o -").out == expected
    assert not Path("-").exists()
    cli("predict model base.csv -o ./-")
    assert Path("-").read_text() == expected


def test_a_read_only_file_is_refused_before_the_table_is_read(cli):
    Path("model").write_text("old")
    Path("model").chmod(0o444)
    with pytest.raises(SystemExit, match="model: it is read-only"):
        cli("fit absent.csv -o model")
    assert Path("model").read_text() == "old"


@pytest.mark.parametrize("command", ["fit", "compare"])
def test_a_closed_folder_is_refused_before_the_table_is_read(cli, command):
    Path("closed").mkdir(mode=0o555)
    folder = "/proc" if os.access("closed", os.W_OK) else "closed"  # no mode closes a folder to root
    with pytest.raises(SystemExit, match="no file can be made in this folder"):
        cli(f"{command} absent.csv -o {folder}/out")


def test_a_dash_is_standard_input(cli, expected, monkeypatch):
    for command in ("fit {} -o other", "predict model {}", "score model {}"):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path("base.csv").read_bytes())))
        assert cli(command.format("-")).out == cli(command.format("base.csv")).out
    with pytest.raises(SystemExit, match="standard input: it is empty"):
        cli("predict model -")


def test_a_model_and_its_tables_pass_through_pipes(expected):
    script = f"gzip < base.csv | {GRAMLESS} fit - -o - | tee piped | {GRAMLESS} predict - <(cat base.csv)"
    assert shell(script) == expected
    assert Path("piped").read_bytes() == Path("model").read_bytes()


def test_compare_reads_standard_input(cli):
    shell(f"cat count_target.csv | {GRAMLESS} compare - --model ridge -o out --quiet")
    page = Path("out/index.html").read_text()
    assert "standard input" in page
    assert "The baseline on the held-out rows" in page


def test_an_ascii_locale_gets_utf8(cli):
    Path("data.csv").write_bytes(Path("accented_labels.csv").read_bytes().replace(b"outcome", "réponse".encode()))
    Path("run.sh").write_bytes(
        f"{GRAMLESS} fit data.csv --target réponse -o model; {GRAMLESS} predict model data.csv".encode()
    )
    printed = shell(". ./run.sh", LC_ALL="C", PYTHONUTF8="0", PYTHONCOERCECLOCALE="0")
    assert "always 'accepté'" in printed
    assert "\nrefusé\n" in printed


@pytest.mark.parametrize("character", ["\x01", "\ufffe", "\uffff"])
def test_a_character_that_a_workbook_cannot_hold_is_refused(cli, expected, character):
    Path("new.csv").write_text(f"x,z,id\n3,0,a{character}\n", encoding="utf-8")
    with pytest.raises(SystemExit, match="A cell of a workbook cannot hold"):
        cli("predict model new.csv --keep id -o p.xlsx")
    assert not Path("p.xlsx").exists()


def test_many_classes_are_predicted_in_fewer_rows_at_a_time(cli, monkeypatch):
    labels = [*range(500)] * 2
    save_model(KernelLogisticRegression(solver="parzen").fit([[label] for label in labels], labels), "model")
    Path("new.csv").write_text("1\n" * 1200)
    sizes, predict_proba = [], KernelLogisticRegression.predict_proba

    def recorded(model, X):
        sizes.append(len(X))
        return predict_proba(model, X)

    monkeypatch.setattr(KernelLogisticRegression, "predict_proba", recorded)
    assert cli("predict model new.csv --proba").table.shape == (1200, 501)
    assert max(sizes) < 600
