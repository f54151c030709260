"""A fitted lifetime, and how sure it is."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from symrep.cycles.policy import Policy
from symrep.data.arrays import Floats
from symrep.data.observations import LifetimeData
from symrep.fitting.levels import read_level, read_probability, standard_errors_for
from symrep.fitting.model import Model
from symrep.fitting.optimum_interval import OptimumInterval, optimum_interval
from symrep.fitting.pictures import draw_fits, draw_probability
from symrep.fitting.region import Region
from symrep.fitting.surface import Surface
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.quantity import Value
from symrep.symbolic.derivation import Derivation
from symrep.tables import Table, markdown_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Quantile(NamedTuple):
    """The share `probability` of units fails by the age `time`, which lies between `lower` and `upper`."""

    probability: float
    time: float
    lower: float
    upper: float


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

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Version 0.1 stored the covariance of a threshold's logarithm, where it is now the threshold's own."""
        vars(self).update(state)
        if (stored := vars(self._model).pop("positive", None)) is not None:
            units = np.where(stored & ~self._model.logged, self._point, 1.0)
            vars(self)["_spread"] = self._spread * units * units[:, None]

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
        if (place := self._model.threshold) is not None:
            first = float(self.data.times[self.data.failed].min())
            lower[place], upper[place] = max(lower[place], 0.0), min(upper[place], first)
        return self._by_name(list(zip(lower, upper, strict=True)))

    def quantile(self, probability: Value, *, level: Value = 0.95) -> Quantile:
        """The age t at which F(t) = `probability`, with Wald's interval in log t (the "Fisher matrix" bounds).

        Parameters
        ----------
        probability : float
            The share of units that fail by that age: 0.1 gives the B10 life.
        level : float
            The confidence of the two-sided interval.

        Returns
        -------
        Quantile

        Raises
        ------
        InputError
            If either is not one number between 0 and 1.

        Examples
        --------
        >>> from symrep import Exponential, fit
        >>> fit(Exponential, [10, 20, 50, 80]).quantile(0.1)
        Quantile(probability=0.1, time=4.214..., lower=1.581..., upper=11.22...)
        """
        share = read_probability(probability)
        time = float(self.lifetime.quantile(share))
        (lower,), (upper,) = self._around(np.array([time]), level)
        return Quantile(share, time, float(lower), float(upper))

    def _around(self, ages: Floats, level: Value) -> tuple[Floats, Floats]:
        """The interval for each quantile. Holding log S fixed, an age moves by the slope of log S over the hazard."""
        with np.errstate(all="ignore"):
            slopes = Surface(self._model, self.data, most=1).survival_slopes(ages, self._point)
            slopes /= ages * self.lifetime.hazard(ages)
            errors = np.nan_to_num(np.sqrt((slopes * (self._spread @ slopes)).sum(axis=0)), nan=np.inf, posinf=np.inf)
            factor = np.exp(standard_errors_for(level) * errors)
            return ages / factor, ages * factor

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
        """Draw the fitted survival against Kaplan and Meier's estimate, or Turnbull's. Needs the `plot` extra."""
        return draw_fits(ax, self.data, [(self.name, self.lifetime)])

    def plot_probability(self, ax: "Axes | None" = None, *, level: Value = 0.95) -> "Axes":
        """Draw the data and the law on probability paper, with the band of the intervals that `quantile` gives.

        The paper is lognormal or log-logistic for those laws, and Weibull paper for any other. Needs the `plot` extra.
        """
        band = f"{100 * read_level(level):.10g} % pointwise band", lambda ages: self._around(ages, level)
        return draw_probability(ax, self.data, (self.name, self.lifetime), band)

    @property
    def _units(self) -> Floats:
        return np.where(self._model.logged, self._point, 1.0)

    def _by_name(self, values: list[Any]) -> Mapping[str, Any]:
        return MappingProxyType(dict(zip(self._model.names, values, strict=True)))

    def _remarks(self) -> list[str]:
        return [*self.notes, *(f"Warning: {warning}" for warning in self.data.warnings)]

    def __repr__(self) -> str:
        return "\n".join([str(self.table()), *self._remarks()])

    def _repr_markdown_(self) -> str:
        return "\n\n".join([self.table().markdown(), *map(markdown_text, self._remarks())])
