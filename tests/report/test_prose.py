"""The scorecard's lines, and sentences that last only as long as their verdicts."""

from dataclasses import replace

import pandas as pd
import pytest

from gramless.report.article.sections import with_shared_notes
from gramless.report.exhibits import Block, Numbered, Table
from gramless.report.markup import passages
from gramless.report.verdicts.claim import claims_of
from gramless.report.verdicts.prose import paragraph, summary
from gramless.report.verdicts.quoting import filled
from gramless.report.verdicts.scorecard import scorecard, totals
from gramless.study.findings.claims import judge

CLAIM = {"statement": "It is fast.", "source": "Table 1", "reason": "An ordering.", "metric": "fit_seconds"}
CLAIM |= {"where": {"method": "new"}, "against": {"method": "old"}, "relation": "ratio", "accept": {"max": 1}}
SENTENCE = {"if": {"fast": "holds"}, "text": "It is {fast.inverses} times as fast on {fast.data}."}
STUDY = {
    "title": "A paper",
    "methods": {"new": {"label": "New"}, "old": {"label": "Old"}},
    "experiments": {"e": {"rows": {name: {"label": name.title()} for name in ("one", "two", "part")}}},
    "claims": {"fast": CLAIM | {"cause": "It needs {fast.failed.two.ours} s on Two."}},
    "prose": {"summary": [SENTENCE], "conclusion": [SENTENCE]},
}


def claims(**seconds):
    """The old method takes 8 s on every row."""
    job = {"study": "s", "experiment": "e", "task": "t", "sweep": None, "status": "ok", "predictor": ""}
    results = pd.DataFrame(
        job
        | {"row": row, "mark": "subset: half" * (row == "part"), "method": method, "seed": seed, "fit_seconds": time}
        for row, own in seconds.items()
        for method, time in (("new", own), ("old", 8))
        for seed in range(2)
    )
    return claims_of(STUDY, judge(STUDY["claims"], results.astype({"sweep": float}), {}).assign(reason=""))


def test_a_sentence_quotes_the_results():
    assert paragraph(STUDY, "conclusion", claims(one=1, two=4)) == "It is 2.00 to 8.00 times as fast on One and Two."


@pytest.mark.parametrize(
    ("seconds", "expected"),
    [({"one": 1, "two": 9}, {"Does not hold": ["“It is fast.”"]}), ({"part": 1}, {"Holds": ["“It is fast.”†"]})],
)
def test_a_sentence_goes_with_its_verdict_and_the_claim_stands_in_its_place(seconds, expected):
    assert paragraph(STUDY, "conclusion", claims(**seconds)) == ""
    assert summary(STUDY, claims(**seconds)) == expected


def test_a_sentence_on_the_papers_data_cannot_hide_a_failure_on_a_subset():
    found = claims(one=4, part=9)
    assert summary(STUDY, found) == {"Holds": ["It is 2.00 times as fast on One."], "Does not hold": ["“It is fast.”†"]}
    assert totals({"s": STUDY}, {"s": found}).blocks[0].rows == [["1", "0", "0", "0", "1", "0", "0", "0"]]


def finding(**seconds):
    return scorecard(claims(**seconds)).findings["The authors' claims"][0]


def test_a_cause_goes_when_its_case_no_longer_fails():
    assert finding(one=1, two=12).causes == ["It needs 12.0 s on Two."]
    assert finding(one=12, two=1).causes == []


def test_a_cause_that_two_claims_share_stands_once():
    claim = claims(one=12)["fast"]
    first = replace(claim, entry=claim.entry | {"cause": "It is slow."})
    second = replace(first, key="quick", entry=first.entry | {"statement": "It is quick."})
    causes = scorecard({"fast": first, "quick": second}).causes("The authors' claims")
    assert causes == {"It is slow.": ["It is fast.", "It is quick."]}


def test_each_line_has_its_largest_deviation_and_where_that_is():
    lines = [(line.word, line.tally, line.extreme) for line in finding(one=12, two=1, part=2).lines]
    assert lines == [
        ("not reproduced", "1 passed, 1 failed", "Ratio 1.50, on One; needs ≤ 1"),
        ("holds on a subset", "1 passed", "Ratio 0.250, on Part; needs ≤ 1"),
    ]


def test_a_failed_claims_line_shows_a_case_that_failed():
    claim = claims(one=12, two=16)["fast"]
    unsure = claim.cases["verdict"].mask(claim.cases["row"] == "two", "inconclusive")
    card = scorecard({"fast": replace(claim, cases=claim.cases.assign(verdict=unsure))})
    (line,) = card.findings["The authors' claims"][0].lines
    assert (line.word, line.extreme) == ("not reproduced", "Ratio 1.50, on One; needs ≤ 1")


def test_other_braces_stay_text():
    assert filled("The set {i, q} and {x.y}.", claims(one=1)) == "The set {i, q} and {x.y}."


def test_a_note_of_several_exhibits_stands_once():
    companion = Table("More. Two seeds.", [], [Block(["a"])])
    first = Table("Scores. Two seeds.", [], [], ["A is a subset.", "Only here."], [companion])
    second = Table("Times.", [], [], ["A is a subset."])
    shown, shared = with_shared_notes([Numbered("table", "1", first), Numbered("table", "2", second)])
    assert [(part.key, part.caption, part.notes) for part in shown] == [
        ("table1", "Scores.", ["Only here."]),
        ("table1a", "More.", []),
        ("table2", "Times.", []),
    ]
    assert shared == ["Tables 1 and 1a: Two seeds.", "Tables 1 and 2: A is a subset."]


def test_the_article_takes_a_section_of_the_docs_as_plain_text():
    page = "# Title\n\n## One\n\nA `b`\n[c](d).\n\n- *e*\n  f\n- g\n\n## Two\n\nh\n"
    assert passages(page, "One") == ["A b c.", ["e f", "g"]]
    assert passages(page, "Three") == []
