"""A transfer is retried and resumed, and a part of a file never passes for the whole."""

import gzip
import socket
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest

from fetching import TEXT, downloads, entry, origin, prepare
from gramless.study.data.download import download
from gramless.study.data.manifest import read_manifest
from gramless.study.errors import StudyError

pytestmark = pytest.mark.usefixtures("workdir")


@pytest.mark.parametrize(("resumes", "starts"), [(True, [0, 5, 10]), (False, [0, 0, 0])])
def test_a_download_outlasts_drops_and_a_busy_server(resumes, starts, server):
    server.files["/toy"], server.faults, server.resumes = TEXT, [500, 503, 429, "drop", "drop"], resumes
    prepare("toy", entry(publisher={"url": f"{server.url}/toy"}), None, True)
    assert (origin(), server.starts) == (f"{server.url}/toy", starts)
    assert server.pauses[:4] == [0, 2, 30, 0]


@pytest.mark.parametrize(
    ("content", "faults", "reason", "requests"),
    [
        (None, [], "answered 404", 1),
        (TEXT, [500] * 9, "answered 500, 6 times", 6),
        (TEXT, [429] * 9, "answered 429, 6 times", 6),
        (TEXT, ["drop"] * 9, "broke off", 6),
        (b"\n<!DOCTYPE html><p>Sign in", [], "a web page in place of the data", 1),
    ],
)
def test_a_failed_download_is_a_reason_and_says_what_to_do(content, faults, reason, requests, server, workdir):
    server.files["/toy"], server.faults, server.resumes = content, faults, False
    prepare("toy", entry(publisher={"url": f"{server.url}/toy"}), None, True)
    assert reason in read_manifest("toy")["reason"]
    assert f"Download {server.url}/toy by hand, and save it as data/raw/toy/toy.csv" in read_manifest("toy")["reason"]
    assert len(server.requests) == requests
    assert not (workdir / "data/raw/toy/toy.csv").exists()


@pytest.mark.parametrize("weak_tags", [False, True])
@pytest.mark.parametrize(("first", "start"), [(TEXT, 5), (b"another edition", 0)])
def test_a_later_run_resumes_unless_the_file_has_changed(first, start, weak_tags, server):
    server.weak_tags = weak_tags
    toy = entry(publisher={"url": f"{server.url}/toy"})
    server.files["/toy"], server.faults = first, ["drop", 404]
    prepare("toy", toy, None, True)
    server.files["/toy"] = TEXT
    prepare("toy", toy, None, True)
    assert (origin(), server.starts) == (f"{server.url}/toy", [0, start])


GZIPPED = {"Content-Encoding": "gzip"}
CUT_OFF = (200, {}, TEXT[:8])  # with no length, this ends as a whole reply does


def unchecked(server, **publisher):
    server.files["/toy"] = TEXT
    toy = entry(publisher={"url": f"{server.url}/toy", **publisher})
    toy["files"][0]["sha256"] = None
    return toy


@pytest.mark.parametrize(
    "fault",
    [
        (202, {}, b""),
        (200, {"Content-Length": "0"}, b""),
        (206, {"Content-Range": "bytes 0-7/19", "Content-Length": "8"}, TEXT[:8]),
        (206, {"Content-Range": "bytes 0-7/*", "Content-Length": "8"}, TEXT[:8]),
        CUT_OFF,
        (200, GZIPPED, gzip.compress(TEXT)[:-9]),
    ],
    ids=["202", "empty", "short 206", "206 of no total", "cut off", "cut off in gzip"],
)
@pytest.mark.parametrize("resumes", [True, False])
def test_a_part_of_a_file_is_never_taken_for_all(fault, resumes, server):
    server.faults, server.resumes = [fault], resumes
    prepare("toy", unchecked(server), None, True)
    assert origin() == f"{server.url}/toy"


def test_no_content_is_no_file(server, workdir):
    server.faults = [(204, {}, b"")]
    prepare("toy", unchecked(server), None, True)
    assert "answered 204" in read_manifest("toy")["reason"]
    assert not (workdir / "data/raw/toy/toy.csv").exists()


def test_a_download_that_was_cut_off_alike_each_time_is_dropped_when_it_cannot_be_read(server):
    toy = unchecked(server)
    server.faults = [(200, {}, TEXT[:12])] * 2
    with pytest.raises(StudyError, match="may have broken off"):
        prepare("toy", toy, None, True)
    prepare("toy", toy, None, True)
    assert origin() == f"{server.url}/toy"


def test_a_whole_download_is_kept_when_the_entry_is_wrong(server, workdir):
    with pytest.raises(StudyError, match="has shape"):
        prepare("toy", unchecked(server) | {"shape": [4, 2]}, None, True)
    assert (workdir / "data/raw/toy/toy.csv").read_bytes() == TEXT
    assert not list((workdir / "data/prepared").iterdir())


@pytest.mark.parametrize(("unpack", "layers"), [([], 1), (["gz"], 1), (["gz"], 2)])
def test_an_encoding_that_was_not_asked_for_is_undone(unpack, layers, server):
    body = gzip.compress(gzip.compress(TEXT) if layers == 2 else TEXT)
    server.faults = [(200, GZIPPED | {"Content-Length": str(len(body))}, body)]
    prepare("toy", unchecked(server, unpack=unpack), None, True)
    assert (origin(), len(server.requests)) == (f"{server.url}/toy", 1)


def test_a_partial_file_that_is_whole_is_not_fetched_again(server, workdir):
    (workdir / "data/raw/toy").mkdir(parents=True)
    (workdir / "data/raw/toy/.partial-.download-toy.csv").write_bytes(TEXT)
    prepare("toy", unchecked(server), None, True)
    assert (origin(), server.starts) == (f"{server.url}/toy", [len(TEXT)])


@pytest.mark.parametrize(("asked", "pause"), [("Mon, 01 Jun 2026 10:02:30 GMT", 150), ("soon", 0)])
def test_a_date_in_retry_after_is_heeded(asked, pause, server, monkeypatch):
    monkeypatch.setattr("time.time", datetime(2026, 6, 1, 10, tzinfo=UTC).timestamp)
    server.faults = [(503, {"Retry-After": asked}, b"")]
    prepare("toy", unchecked(server), None, True)
    assert server.pauses == [pause]


def test_a_long_wait_is_left_to_a_later_run(server):
    server.faults = [(429, {"Retry-After": "7200"}, b"")]
    prepare("toy", unchecked(server), None, True)
    assert "asked to wait 7,200 s" in read_manifest("toy")["reason"]
    assert (server.pauses, len(server.requests)) == ([], 1)


def test_a_dead_proxy_is_named_at_once(server, monkeypatch):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        monkeypatch.setenv("no_proxy", "nowhere")
        monkeypatch.setenv("http_proxy", f"http://me:secret@127.0.0.1:{unused.getsockname()[1]}")
        prepare("toy", unchecked(server), None, True)
    assert "the proxy failed: Connection refused" in read_manifest("toy")["reason"]
    assert "secret" not in read_manifest("toy")["reason"]
    assert server.pauses == []


LINES = [b"%r,%r,a\n" % tuple(row) for row in np.random.default_rng(0).random((50_000, 2)).tolist()]
LONG_GZIP = gzip.compress(b"".join(LINES), compresslevel=1)
FIRST = 5000


def first_lines(server, content=LONG_GZIP):
    toy = unchecked(server, unpack=["gz"], first_lines=FIRST) | {"shape": [FIRST, 2]}
    server.files["/toy"] = content
    return toy


def test_a_download_stops_once_it_has_enough_lines(server, workdir):
    server.files["/toy"] = LONG_GZIP
    assert download(f"{server.url}/toy", workdir / "start.gz", is_gzip=True, lines=FIRST)
    assert 0.09 < (workdir / "start.gz").stat().st_size / len(LONG_GZIP) < 0.2


@pytest.mark.parametrize(
    ("faults", "resumes", "starts"),
    [
        ([], True, [0]),
        ([503, "drop", "drop", "drop"], True, [0, 40_000, 80_000]),  # the third part ends past the last line wanted
        (["drop", "drop"], False, [0, 0, 0]),
        ([(200, {}, LONG_GZIP[:40_000])], True, [40_000]),
        ([(200, GZIPPED, LONG_GZIP[:200_000])], True, []),
    ],
    ids=["at once", "resumed", "repeated", "cut off unseen", "called gzip-encoded"],
)
def test_the_first_lines_are_whole_and_no_more(faults, resumes, starts, server):
    server.faults, server.resumes, server.drop_after = list(faults), resumes, 40_000
    prepare("toy", first_lines(server), None, True)
    assert Path("data/raw/toy/toy.csv").read_bytes() == b"".join(LINES[:FIRST])
    assert (server.starts, downloads()) == (starts, ["toy.csv"])


@pytest.mark.parametrize(
    "content",
    [LONG_GZIP[:40_000], gzip.compress(b"".join(LINES[:FIRST])[:-2]), b"".join(LINES[: 2 * FIRST])],
    ids=["cut off", "ends within the last line", "no gzip"],
)
def test_too_few_first_lines_never_pass(content, server):
    with pytest.raises(StudyError, match="cannot be unpacked"):
        prepare("toy", first_lines(server, content), None, True)
    assert downloads() == []


def test_first_lines_that_keep_breaking_off_are_left_to_the_next_run(server):
    server.faults, server.resumes, server.drop_after = ["drop"] * 6, False, 40_000
    prepare("toy", first_lines(server), None, True)
    assert "broke off, 6 times" in read_manifest("toy")["reason"]
    assert "toy.csv" not in downloads()
