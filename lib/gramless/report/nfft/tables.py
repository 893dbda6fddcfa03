"""Table 1."""

from typing import Any

from gramless.report.exhibits import Block, Column, Table
from gramless.report.markup import Text
from gramless.report.view import View

_SOLVER = {
    "max_iter": "Most interior point iterations",
    "tol": "Interior point tolerance",
    "gmres_max_iter": "Most GMRES iterations",
    "gmres_tol": "GMRES tolerance",
    "reduction": "Barrier reduction σ",
}
_PRECONDITIONER = {"rank": "Rank", "factor_tol": "Cholesky tolerance"}
_BOUNDS = {"length": "Length scale, uniform", "C": "C, uniform", "gamma": "LIBSVM's γ, uniform"}
_FAIR = {"fair_gamma": "γ times the kernel's features, log-uniform", "fair_C": "C, log-uniform"}


def table1(view: View) -> Table:
    """Tabulate our settings beside the published ones."""
    settings, published = view.study["settings"], view.figures.get("settings", {})

    def lines(titles: dict[str, str], values: dict[str, Any]) -> list[list[Text]]:
        return [[title, _shown(values.get(key)), _shown(published.get(key))] for key, title in titles.items()]

    def draws(experiment: str) -> list[Text]:
        used = sorted({int(count) for row in view.rows(experiment) for count in row.results.get("draws", [])})
        return ["Draws", " or ".join(map(str, used)) or "not run", _shown(published.get("draws"))]

    printed = settings["ipm"].get("as_printed", False)
    product = f"{settings['ipm'].get('method', 'auto')}, to {_shown(settings['ipm'].get('product_tol'))}"
    general: list[list[Text]] = [
        ["Step to the boundary", "0.99995" if printed else "0.99", _shown(published.get("boundary"))],
        ["Residuals that stop it", settings["ipm"].get("residuals", "relative") if printed else "–", "relative"],
        ["Kernel product", product, "FastAdjacency's default"],
        ["Time limit for a fit (s)", _shown(settings["time_limit"]), _shown(None)],
    ]
    blocks = [
        Block(["General"], lines(_SOLVER, settings["ipm"]) + general),
        Block(["Preconditioner"], lines(_PRECONDITIONER, settings["ipm"])),
        Block(["Authors' search"], [*lines(_BOUNDS, settings["bounds"]), draws("authors")]),
        Block(["Fair search"], [*lines(_FAIR, settings["bounds"]), [*draws("fair")[:2], _shown(None)]]),
    ]
    columns = [
        Column("", numeric=False),
        Column("Setting", numeric=False),
        Column("Ours"),
        Column("Published", published=True),
    ]
    note = "LIBSVM's bounds for γ, and absolute residuals, are those of the authors' code."
    return Table(
        f"The settings of the experiments, unless a figure says otherwise. Preset {view.preset}.",
        columns,
        blocks,
        [note],
    )


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return " to ".join(map(_shown, value))
    return "–" if value is None else f"{value:g}"
