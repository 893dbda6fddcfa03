"""From an interval to the verdict on a case, and from its cases to the verdict on a claim."""

import pandas as pd

from gramless.study.planning.config import Section

REPRODUCED = "reproduced"
NOT_REPRODUCED = "not reproduced"
INCONCLUSIVE = "inconclusive"
NOT_TESTED = "not tested"
VERDICTS = (REPRODUCED, NOT_REPRODUCED, INCONCLUSIVE, NOT_TESTED)


def case_verdict(interval: tuple[float, float], accepted: tuple[float, float]) -> str:
    (low, high), (least, most) = interval, accepted
    if least <= low and high <= most:
        return REPRODUCED
    return NOT_REPRODUCED if high < least or low > most else INCONCLUSIVE


def verdict(claim: Section, cases: pd.DataFrame) -> str:
    """`holds` says which of the cases that count must pass: all, most, one, or all those of one method.

    Where any one of many cases could decide, chance would often supply it. There `joint_verdict` counts, whose
    intervals share the risk between the claim's cases.
    """
    counted = cases[cases["verdict"] != NOT_TESTED]
    if counted.empty:
        return NOT_TESTED
    alone = counted["verdict"]
    jointly = counted.get("joint_verdict", alone)  # a table of format 1 has no intervals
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
