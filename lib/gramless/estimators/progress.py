"""The progress bar that `verbose=True` shows on standard error."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn, TimeRemainingColumn


@contextmanager
def progress_bar(
    name: Callable[[], str], columns: int, *, shown: bool
) -> Iterator[Callable[[dict[str, float]], None] | None]:
    """Yield an observer of a solver's history. `name` gives that of the solver at work, which may change.

    The bar counts target columns, as the steps are not known ahead.
    """
    if not shown:
        yield None
        return
    parts = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    with Progress(*parts, console=Console(stderr=True)) as progress:
        task = progress.add_task(f"{name()}: setting up", total=columns if columns > 1 else None)

        def observe(entry: dict[str, float]) -> None:
            measure = "".join(f", {key} {entry[key]:.6g}" for key in ("objective", "violation") if key in entry)
            text = f"{name()}: step {entry['iteration']}{measure}{_time_left(entry)}"
            progress.update(task, description=text, completed=entry["column"])

        yield observe
        progress.update(task, total=columns, completed=columns)


@contextmanager
def stages_bar(*, shown: bool) -> Iterator[tuple[Callable[[str, int | None], None], Callable[[], None]]]:
    """Yield two functions: one begins a stage of so many steps, if that is known, and one counts a step."""
    if not shown:
        yield (lambda stage, steps: None), (lambda: None)
        return
    text = TextColumn("{task.description}, step {task.completed}", markup=False)
    with Progress(text, BarColumn(), TimeElapsedColumn(), TimeRemainingColumn(), console=Console(stderr=True)) as bar:

        def begin(stage: str, steps: int | None) -> None:
            for earlier in bar.task_ids:
                bar.remove_task(earlier)
            bar.add_task(stage, total=steps)

        yield begin, lambda: bar.advance(bar.task_ids[0])
        for task in bar.tasks:
            bar.update(task.id, total=task.completed)


def _time_left(entry: dict[str, float]) -> str:
    """For a solver that foresees its steps. The set-up counts as one more of them."""
    if not math.isfinite(steps := entry.get("steps_left", math.nan)):
        return ""
    seconds = steps * entry["seconds"] / (entry["iteration"] + 1)
    return f", about {timedelta(seconds=min(math.ceil(seconds), 10**8))} left"
