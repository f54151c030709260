"""A fitted lifetime, and how sure it is."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from symrep.cycles.policy import Policy
from symrep.data.arrays import Floats
from symrep.data.observations import LifetimeData
from symrep.fitting.levels import read_level, standard_errors_for
from symrep.fitting.model import Model
from symrep.fitting.optimum_interval import OptimumInterval, optimum_interval
from symrep.fitting.pictures import draw_fits
from symrep.fitting.region import Region
from symrep.fitting.surface import Surface
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.quantity import Value
from symrep.symbolic.derivation import Derivation
from symrep.tables import Table, markdown_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The result of `fit`. `lifetime` is the fitted law; `notes` are cautions about it, usually none."""

    _model: Model
    data: LifetimeData
    lifetime: Lifetime
    _point: Floats
    _spread: Floats  # The covariance, in the logarithms of positive unknowns.
    log_likelihood: float
    notes: tuple[str, ...]

    @property
    def name(self) -> str:
        """The family's name, or "formula"."""
        return self._model.label

    @property
    def estimates(self) -> Mapping[str, float]:
        """The value of each unknown."""
        return self._by_name(self._point.tolist())

    @property
    def standard_errors(self) -> Mapping[str, float]:
        """The standard error of each unknown, from the observed information."""
        return self._by_name((np.sqrt(self._spread.diagonal()) * self._units).tolist())

    @property
    def covariance(self) -> Floats:
        """The inverse of the observed information, in the order of `estimates`."""
        with np.errstate(all="ignore"):
            return self._spread * self._units * self._units[:, None]

    @property
    def aic(self) -> float:
        """Akaike's information criterion; of two fits to the same data, the lower is the better."""
        return 2 * (len(self._point) - self.log_likelihood)

    def intervals(self, *, level: Value = 0.95) -> Mapping[str, tuple[float, float]]:
        """Wald's interval for each unknown, taken in its logarithm if it is positive."""
        reach = standard_errors_for(level) * np.sqrt(self._spread.diagonal())
        with np.errstate(all="ignore"):
            lower, upper = (self._model.moved(self._point, side * reach).tolist() for side in (-1, 1))
        return self._by_name(list(zip(lower, upper, strict=True)))

    def optimum_interval(
        self, policy: Callable[..., Policy], *, level: Value = 0.95, **arguments: Value
    ) -> OptimumInterval:
        """The best time of `policy(self.lifetime, **arguments)`, with its profile-likelihood interval.

        The interval allows for the size of the sample, not for the choice of the wrong law.
        """
        with np.errstate(all="ignore"):
            region = Region(Surface(self._model, self.data), self._point, self._spread, standard_errors_for(level))
            return optimum_interval(self._model, region, policy, arguments, read_level(level))

    def derivation(self) -> Derivation:
        """The terms of the log-likelihood and of its score."""
        return self._model.likelihood.derivation(self.name)

    def table(self, *, level: Value = 0.95) -> Table:
        """Each unknown with its standard error and interval."""
        errors, intervals = self.standard_errors, self.intervals(level=level)
        rows = [(name, value, errors[name], *intervals[name]) for name, value in self.estimates.items()]
        title = f"{self.name}: log-likelihood {self.log_likelihood:.3f}, AIC {self.aic:.2f}"
        percent = f"{100 * read_level(level):.10g} %"
        return Table(("parameter", "estimate", "standard error", f"lower {percent}", f"upper {percent}"), rows, title)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the fitted survival against the product-limit estimate. Needs the `plot` extra."""
        return draw_fits(ax, self.data, [(self.name, self.lifetime)])

    @property
    def _units(self) -> Floats:
        return np.where(self._model.positive, self._point, 1.0)

    def _by_name(self, values: list[Any]) -> Mapping[str, Any]:
        return MappingProxyType(dict(zip(self._model.names, values, strict=True)))

    def __repr__(self) -> str:
        return "\n".join([str(self.table()), *self.notes])

    def _repr_markdown_(self) -> str:
        return "\n\n".join([self.table().markdown(), *map(markdown_text, self.notes)])
