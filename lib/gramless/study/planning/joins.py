"""The rows that a data set adds to experiments by its key `joins`."""

from dataclasses import dataclass

from gramless.study.errors import StudyError
from gramless.study.planning.schema import Section, validate


@dataclass(frozen=True)
class Join:
    """One data set in one experiment."""

    name: str
    dataset: Section
    place: str  # study.experiment
    given: Section | str | None  # its parameters, or any keys of a row, or both
    where: str  # the data set's entry in the config

    @property
    def study(self) -> str:
        return self.place.partition(".")[0]

    def add_to(self, study: Section, definitions: Section) -> None:
        """Add the row, if the study has the experiment. Keys that the study gives for that row win."""
        experiment = study.get("experiments", {}).get(self.place.partition(".")[2])
        if experiment is None:
            return
        if self.study == "mcm" and self.dataset.get("regression"):
            raise StudyError(f"{self.where} is a regression, and the study 'mcm' needs classes.")
        row = {"label": self.dataset["title"], "data": self.name, "parameters": study["own_parameters"]}
        if not self.dataset["split"].get("given"):
            row["reshuffle"] = True  # so that it has a split for each seed, even if its parameters are selected
        if experiment.get("balanced") and "balanced_rows" in self.dataset:
            row["train"] = self.dataset["balanced_rows"]
        row |= self._as_row(definitions["row"]["properties"])
        validate(row, {"$ref": "#/$defs/row", "$defs": definitions}, f"{self.where}.joins.{self.place}")
        rows = experiment.setdefault("rows", {})
        rows[self.name] = row | rows.get(self.name, {})

    def _as_row(self, row_keys: Section) -> Section:
        """Return what was given, with any key that a row does not have taken for a parameter."""
        if not isinstance(self.given, dict):
            return {"parameters": self.given} if self.given else {}
        row = {key: value for key, value in self.given.items() if key in row_keys}
        parameters = {key: value for key, value in self.given.items() if key not in row_keys}
        return row | ({"parameters": parameters} if parameters else {})


def declared_joins(raw: Section, datasets: Section) -> list[Join]:
    """List the joins of the registry's data sets and of the user's own."""
    return [
        Join(name, datasets[name], place, given, f"{section}.{name}")
        for section in ("datasets", "own_data")
        for name, entry in raw[section].items()
        for place, given in entry.get("joins", {}).items()
    ]
