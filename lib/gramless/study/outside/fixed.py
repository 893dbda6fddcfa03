"""Two fully connected layers on given features."""

from dataclasses import dataclass

from gramless.solvers.base import Fit, Problem, Run, Solver


@dataclass
class Fixed(Solver):
    """A network in PyTorch, trained by Adam. It has no use for the kernel or the penalty."""

    name = "fixed"
    losses = ("logistic", "softmax")
    counts_work = True

    hidden: int = 256
    step: float | None = None

    def default_step(self, problem: Problem) -> float:
        """Return Adam's usual step."""
        return 1e-3

    def solve(self, problem: Problem, run: Run) -> Fit:
        from gramless.study.dsg.networks import fit_head  # the plan reads this class where PyTorch is absent

        trunk = getattr(self, "trunk", None)
        return fit_head(trunk, problem, run, self.hidden, self.step or self.default_step(problem))
