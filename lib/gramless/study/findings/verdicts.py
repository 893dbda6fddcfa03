"""From an interval to the verdict on a case, and from its cases to the verdict on a claim."""

import pandas as pd

from gramless.study.planning.config import Section

REPRODUCED = "reproduced"
NOT_REPRODUCED = "not reproduced"
INCONCLUSIVE = "inconclusive"
NOT_COMPARABLE = "not comparable"  # measured, but with nothing to hold it against
NOT_TESTED = "not tested"  # not measured
VERDICTS = (REPRODUCED, NOT_REPRODUCED, INCONCLUSIVE)


def case_verdict(interval: tuple[float, float], accepted: tuple[float, float]) -> str:
    """Judge an interval by whether it lies inside the accepted range, outside it, or across one of its ends."""
    (low, high), (least, most) = interval, accepted
    if least <= low and high <= most:
        return REPRODUCED
    return NOT_REPRODUCED if high < least or low > most else INCONCLUSIVE


def evidence(cases: pd.DataFrame) -> list[pd.DataFrame]:
    """Split a claim's cases into those that each get a verdict: on the paper's data, and counted apart.

    A claim that has no case of either kind gets one on all its cases.
    """
    counted = cases[cases["verdict"].isin(VERDICTS)]
    return [part for _, part in counted.groupby(counted["apart"] != "")] or [cases]


def verdict(claim: Section, cases: pd.DataFrame) -> str:
    """Judge a claim by its cases.

    `holds` says which of these cases must pass: all, most, one, or all those of one method. Where any one of many cases
    could decide, chance would often supply it. There `joint_verdict` counts, whose intervals share the risk between the
    claim's cases.
    """
    counted = cases[cases["verdict"].isin(VERDICTS)]
    if counted.empty:
        return NOT_COMPARABLE if (cases["verdict"] == NOT_COMPARABLE).any() else NOT_TESTED
    alone, jointly = counted["verdict"], counted["joint_verdict"]
    match claim.get("holds", "always"):
        case "always":
            passed = (alone == REPRODUCED).all()
            failed = (jointly == NOT_REPRODUCED).any()
        case "mostly":
            passed = (alone == REPRODUCED).mean() > 0.5
            failed = (alone == NOT_REPRODUCED).mean() >= 0.5
        case "once":
            passed = (jointly == REPRODUCED).any()
            failed = (alone == NOT_REPRODUCED).all()
        case _:  # for one method
            passed = (jointly == REPRODUCED).groupby(counted["method"]).all().any()
            failed = (jointly == NOT_REPRODUCED).groupby(counted["method"]).any().all()
    return REPRODUCED if passed else NOT_REPRODUCED if failed else INCONCLUSIVE
