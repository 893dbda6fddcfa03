"""A guard for code that relies on more of Snakemake than its documented interface."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def unless_snakemake_changed(consequence: str) -> Iterator[None]:
    """Go on with a warning if the block finds other attributes than it expects."""
    try:
        yield
    except (AttributeError, TypeError) as error:
        print(f"gramless: this release of Snakemake has changed inside ({error}), so {consequence}.", file=sys.stderr)
