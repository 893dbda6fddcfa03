"""The exhibits of the NFFT interior point study, numbered as in the paper."""

import pandas as pd

from gramless.study.planning.config import Section

MATCHED_POINTS = 0.5  # of accuracy, as in the comparison with peers
_FITS = {"accuracy": "fit_seconds", "tighter_accuracy": "tighter_seconds"}  # a job's first fit, and any second one
_SPLIT = ["experiment", "row", "sweep", "seed"]


def derive(results: pd.DataFrame, study: Section) -> pd.DataFrame:
    """Add `ratio_matched`: LIBSVM's fit time over that of a job's fastest fit that is about as accurate, or else 0."""
    runs = results.reindex(columns=[*_SPLIT, "method", *_FITS, *_FITS.values()])
    theirs = runs[_SPLIT].merge(runs[runs["method"] == "libsvm"], how="left", on=_SPLIT).set_index(runs.index)
    is_matched = {seconds: runs[score] >= theirs["accuracy"] - MATCHED_POINTS for score, seconds in _FITS.items()}
    fastest = runs[list(_FITS.values())].where(pd.DataFrame(is_matched)).min(axis=1)
    ratios = (theirs["fit_seconds"] / fastest).fillna(0)
    return results.assign(ratio_matched=ratios.where(theirs["accuracy"].notna() & runs["fit_seconds"].notna()))
