"""The ordinary tables: from a publisher's layout to a frame, and on to the prepared arrays."""

import gzip
import hashlib
import io
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from gramless.study.data.fetch import fetch_all
from gramless.study.data.prepare import prepare
from gramless.study.data.tidy import RECIPES, tidied
from gramless.study.errors import StudyError
from reference import raw_config

pytestmark = pytest.mark.usefixtures("workdir")
TABLES = {name: entry for name, entry in raw_config()["datasets"].items() if name.startswith("table-")}


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


PERSON = "25, ?, 1, 11th, 7, Widowed, Sales, Wife, Black, Female, 0, 0, 40, Cuba, >50K"
TIDY_PERSON = "25,,1,11th,7,Widowed,Sales,Wife,Black,Female,0,0,40,Cuba,>50K\n"
# For each table that only a publisher has: a download in its layout, and the end of the frame that it should give.
DOWNLOADS = {
    "adult": (
        zipped({"adult.data": f"{PERSON}\n\n", "adult.test": f"|1x3 Cross validator\n{PERSON}.\n"}),
        f"income\n{TIDY_PERSON * 2}",
    ),
    "bank-marketing": (
        zipped({"bank.zip": zipped({"bank-full.csv": '"job";"duration";"y"\n"unknown";261;"no"\n'})}),
        "job,deposit\nunknown,no\n",
    ),
    "credit-scoring": (
        b"rownames,Status,Home,Income\n1,good,,129\n2,bad,rent,NA\n",
        "Home,Income,Status\n,129,good\nrent,,bad\n",
    ),
    "ames-housing": (
        b'"","Order","PID","price","MS.SubClass","Veneer","Sale"\n"1",1,5,9,20,"None","WD "\n"2",2,6,8,60,"Stone",NA\n',
        "MS.SubClass,Veneer,Sale,price\nclass_20,,WD,9\nclass_60,Stone,,8\n",
    ),
    "california-housing": (
        b"rooms,median_house_value,ocean\n880.0,452600.0,NEAR BAY\n,1.0,INLAND\n",
        "rooms,ocean,median_house_value\n880,NEAR BAY,452600\n,INLAND,1\n",
    ),
    "cps-wages": (b"rownames,wage,smsa\n1,354.94,yes\n", "smsa,wage\nyes,354.94\n"),
    "diabetes": (
        zipped({"diabetic_data.csv": "encounter_id,patient_nbr,race,source_id,A1C,readmitted\n1,2,?,7,None,>30\n"}),
        "race,source_id,A1C,target\n,c7,None,>30\n",
    ),
    "hotel-rates": (
        b"rownames,avg_price_per_room,meal,arrival_date\n1,81.9,none,2016-07-02\n",
        "meal,target\nnone,81.9\n",
    ),
    "students-dropout": (
        zipped({"data.csv": '\ufeffMarital status;"Daytime\t";qualification (grade);Target\n1;0;122.5;Dropout\n'}),
        "Marital status,Daytime,qualification (grade),target\nc1,0,122.5,Dropout\n",
    ),
    "pol": (gzip.compress(b"f1\tf5\ttarget\n110.0\t60.0\t0.0\n110.0\t7.0\t90.0\n"), "f5,target\n60,0\n7,90\n"),
}


def served(name, content, server, **changes):
    (file,) = TABLES[f"table-{name}"]["files"]
    server.files["/file"] = content
    return file | {"publisher": file["publisher"] | {"url": f"{server.url}/file"} | changes}


def test_every_table_has_a_source_with_a_known_recipe():
    sources = {name: entry["files"][0].get("wheel") or entry["files"][0]["publisher"] for name, entry in TABLES.items()}
    assert {source["tidy"] for source in sources.values()} == set(RECIPES)
    assert {name for name, source in sources.items() if "url" in source} == {f"table-{name}" for name in DOWNLOADS}


@pytest.mark.parametrize("name", DOWNLOADS)
def test_a_publishers_file_becomes_a_frame(name, server):
    content, expected = DOWNLOADS[name]
    file = served(name, content, server)
    fetch_all(name, [file], None, publishers=True)
    assert Path("data/raw", file["path"]).read_text().endswith(expected)


def test_indicators_are_folded_back_into_words():
    given = b"ID,SEX,default-payment-next-month,EDUCATION_0,EDUCATION_1,MARRIAGE_0,MARRIAGE_1\n1,1,0,1,0,0,1\n"
    assert tidied("credit-default", given) == b"SEX,EDUCATION,MARRIAGE,default\nfemale,code_0,married,no\n"


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"verified": True}, "wrong checksum"), ({"tidy": "diamonds"}, "layout"), ({"tidy": "pickle"}, "unknown recipe")],
)
def test_a_file_that_gives_no_frame_or_a_wrong_one_is_not_kept(changes, message, server):
    file = served("cps-wages", DOWNLOADS["cps-wages"][0], server, **changes)
    with pytest.raises(StudyError, match=message):
        fetch_all("wages", [file], None, publishers=True)
    assert not [path for path in Path("data/raw").rglob("*") if path.is_file()]


def test_a_frame_is_prepared_as_indicators_and_as_it_is(workdir):
    text = b"size,land,kind\n1.5,NA,a\n,DE,b\n2,,a\n"
    (workdir / "toy.csv").write_bytes(text)
    files = [{"path": "toy.csv", "sha256": hashlib.sha256(text).hexdigest()}]
    fetch_all("toy", files, workdir, publishers=False)
    prepare("toy", {"shape": [3, 3], "format": {"kind": "frame"}, "files": files})
    np.testing.assert_array_equal(np.load("data/prepared/toy/X.npy"), [[1.5, 0, 1], [np.nan, 1, 0], [2, 0, 0]])
    assert np.load("data/prepared/toy/y.npy").tolist() == ["a", "b", "a"]
    assert pd.read_parquet("data/prepared/toy/table.parquet")["land"].cat.codes.tolist() == [1, 0, -1]
