"""The interface of a kernel, and its optional capabilities. Other code asks for those, and never tests a class."""

from typing import ClassVar, Literal, NamedTuple, Protocol, TypeVar, cast

import numpy as np

from gramless.arrays import Array
from gramless.sparse import dense, is_sparse

T = TypeVar("T")

_UNDERFLOW = 800.0  # exp(-t) is 0 from here on


class Profile(NamedTuple):
    """k = (1 + a t + b t^2) exp(-t), where t is `rate` times a distance. The fused product has code for these."""

    distance: Literal["squared", "euclidean", "manhattan"]
    rate: float
    polynomial: tuple[float, float] = (0.0, 0.0)  # a and b
    costs: tuple[float, ...] = ()  # of the last features, which are codes: see `OnCodes`

    @property
    def gamma(self) -> float:
        """The gamma of a Gaussian of about the same width."""
        return self.rate if self.distance == "squared" else self.rate * self.rate

    @property
    def has_a_cusp(self) -> bool:
        """Whether its slope at 0 is not 0. Rounding in a squared distance then shows at its root."""
        return self.distance != "squared" and self.polynomial[0] != 1

    def at(self, distances: Array) -> Array:
        """Return the kernel's values at these distances."""
        with np.errstate(over="ignore"):
            t = np.minimum(self.rate * distances, _UNDERFLOW)
        values = np.exp(-t)
        a, b = self.polynomial
        if a or b:
            values *= 1 + t * (a + b * t)
        return values


class Overlap(Protocol):
    """The kernel from what two rows have in common, and from the size of each. It serves sparse rows.

    With the power 2, an overlap is an inner product and a size is |x|^2. With the power 1, it is the sum of
    min(|x|, |y|) over the columns in which x and y have the same sign, and a size is the sum of |x|.
    """

    @property
    def power(self) -> int: ...

    def from_overlaps(self, overlaps: Array, left: Array, right: Array) -> Array:
        """Return the kernel's values. The sizes broadcast against `overlaps`, which may be overwritten."""


class Reach(Protocol):
    """How far a kernel carries. The tree leaves out what lies beyond."""

    def squared_distance(self, near: Array | float, log_ratio: float, features: int) -> Array | float:
        """Return where the kernel is exp(`log_ratio`) times smaller than at the squared distance `near`."""


class Spectrum(Protocol):
    """The Fourier transform of a kernel that is a product of one and the same function along each axis."""

    def half_width(self, log_ratio: float) -> float:
        """Return the distance at which that function has fallen by the factor exp(`log_ratio`)."""

    def bandwidth(self, log_ratio: float) -> float:
        """Return the frequency, in turns, at which its transform has fallen by that factor."""

    def coefficients(self, modes: int, period: float) -> Array:
        """Return its Fourier coefficients once it is made periodic, from the lowest frequency to the highest."""


class Frequencies(Protocol):
    """The kernel's spectral density as a mixture of centred normal distributions. It serves the random features."""

    @property
    def largest_gamma(self) -> float:
        """The gamma of the narrowest Gaussian in the mixture."""

    def scales(self, places: Array, features: int) -> Array:
        """Return standard deviations that broadcast to (places, features). A place in [0, 1) picks a component."""


class Term(NamedTuple):
    """One summand of a kernel: `weight` times `kernel`, on either some of the columns or all of them rescaled."""

    kernel: "Kernel"
    weight: float = 1.0
    columns: list[int] | slice | None = None
    scales: Array | None = None  # only for a kernel that a shift does not change

    def points(self, X: Array, Y: Array) -> tuple[Array, Array]:
        """Return the columns of X and Y that this term works on. They are one object if X and Y are."""
        shifts = self.scales is not None and not (is_sparse(X) or is_sparse(Y))
        origin = Y[0].astype(np.float64) if shifts else None
        seen = self._seen(Y, origin)
        return seen if X is Y else self._seen(X, origin), seen

    def _seen(self, X: Array, origin: Array | None) -> Array:
        if self.columns is not None:
            X = np.ascontiguousarray(dense(X)[:, self.columns])
        if self.scales is None:
            return X
        if is_sparse(X):
            return cast(Array, X.scaled(self.scales))
        # Far from the origin, float32 would lose the rows' differences to the rounding of the product.
        return ((X if origin is None else X - origin) * self.scales).astype(X.dtype, copy=False)


class Kernel:
    """A positive semidefinite kernel. A subclass is a frozen dataclass of its parameters.

    It must have `values`, which is enough for every solver that works with the true kernel or with centres. Each
    further offer opens a faster path or another solver, and is None unless the subclass makes it.
    """

    has_constant_diagonal: ClassVar[bool] = True  # if not, it overrides `diagonal_at`
    is_linear: ClassVar[bool] = False  # whether it is x . y, so that K v is X (Y' v)
    is_exact_in_float32: ClassVar[bool] = False  # whether its own formula lets a sum of kernels stay in float32

    @property
    def diagonal(self) -> float:
        """k(x, x), where that is constant."""
        return 1.0

    def diagonal_at(self, X: Array) -> Array:
        """Return k(x, x) for each row."""
        return np.broadcast_to(self.diagonal, len(X))

    def values(self, X: Array, Y: Array) -> Array:
        """Return the matrix k(X[i], Y[j]) in float64, for a block of rows."""
        raise NotImplementedError

    def terms(self) -> list[Term]:
        """Return the summands, if the kernel is a weighted sum of others. Each then takes its own fastest path."""
        return []

    def places(self, X: Array) -> Array | None:
        """Return the columns of X whose distances say best which rows a sum of kernels finds alike, if it has such."""
        return None

    @property
    def profile(self) -> Profile | None:
        return None

    @property
    def overlap(self) -> Overlap | None:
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

    @property
    def takes_sparse_rows(self) -> bool:
        if terms := self.terms():
            return all(term.columns is None and term.kernel.takes_sparse_rows for term in terms)
        return self.overlap is not None

    def check_features(self, features: int) -> None:
        """Refuse data with this many features if they do not suit the kernel."""

    def require(self, offer: T | None, refusal: str) -> T:
        """Return a capability of this kernel, or raise an error that starts with `refusal` if it is None."""
        if offer is None:
            raise ValueError(f"{refusal}, which the {type(self).__name__} kernel does not offer.")
        return offer

    def gaussian_gamma(self, asker: str) -> float:
        """Return gamma if the kernel is exp(-gamma |x - y|^2), or raise an error that names the `asker`."""
        is_gaussian = self.profile is not None and self.profile.distance == "squared"
        profile = self.require(self.profile if is_gaussian else None, f"{asker} needs one gamma of a Gaussian")
        return profile.rate
