"""What a kernel can offer. Other code asks for that, and never tests a kernel's class."""

from typing import Literal, NamedTuple, Protocol, TypeVar

from gramless.arrays import Array

T = TypeVar("T")


class Profile(NamedTuple):
    """k(x, y) = shape(gamma |x - y|^2), for a shape that the fused product has code for."""

    shape: Literal["gaussian"]
    gamma: float


class Reach(Protocol):
    """How far a kernel carries. The tree leaves out what lies beyond."""

    def squared_distance(self, near: Array | float, log_ratio: float) -> Array | float:
        """Where the kernel has fallen by the factor exp(`log_ratio`) from its value at the squared distance `near`."""


class Spectrum(Protocol):
    """Of a kernel that is a product of one and the same function along each axis. It serves the Fourier series."""

    def half_width(self, log_ratio: float) -> float:
        """The distance at which that function has fallen by the factor exp(`log_ratio`)."""

    def bandwidth(self, log_ratio: float) -> float:
        """The frequency, in turns, at which its transform has."""

    def coefficients(self, modes: int, period: float) -> Array:
        """Its Fourier coefficients once it is made periodic, from the lowest frequency to the highest."""


class Frequencies(Protocol):
    """The kernel's spectral density as a mixture of centred normal distributions. It serves the random features."""

    @property
    def largest_gamma(self) -> float:
        """That of the narrowest Gaussian in the mixture."""

    def scales(self, places: Array, features: int) -> Array:
        """Standard deviations that broadcast to (places, features). A place in [0, 1) picks from the mixture."""


class Term(NamedTuple):
    """One summand of a kernel."""

    columns: list[int]
    kernel: "Kernel"
    weight: float


class Kernel:
    """A positive semidefinite kernel with a constant k(x, x). A subclass is a frozen dataclass of its parameters.

    It must have `values`, which is enough for every solver that works with the true kernel or with centres. Each
    further offer opens a faster path or another solver, and is None unless the subclass makes it.
    """

    @property
    def diagonal(self) -> float:
        """k(x, x)."""
        return 1.0

    def values(self, X: Array, Y: Array) -> Array:
        """The matrix k(X[i], Y[j]) in float64, for a block of rows."""
        raise NotImplementedError

    def terms(self) -> list[Term]:
        """If the kernel is a weighted sum of others, those. Each then takes the fastest path that it offers."""
        return []

    @property
    def profile(self) -> Profile | None:
        return None

    @property
    def reach(self) -> Reach | None:
        return None

    @property
    def spectrum(self) -> Spectrum | None:
        return None

    @property
    def frequencies(self) -> Frequencies | None:
        return None

    def check_features(self, features: int) -> None:
        """Refuse data with this many features if they do not suit the kernel."""

    def require(self, offer: T | None, refusal: str) -> T:
        """One of its offers. `refusal` says who needs what, in case this kernel does not make it."""
        if offer is None:
            raise ValueError(f"{refusal}, which the {type(self).__name__} kernel does not offer.")
        return offer

    def gaussian_gamma(self, asker: str) -> float:
        """For code that is written for the one kernel exp(-gamma |x - y|^2)."""
        is_gaussian = self.profile is not None and self.profile.shape == "gaussian"
        profile = self.require(self.profile if is_gaussian else None, f"{asker} needs one gamma of a Gaussian")
        return profile.gamma
