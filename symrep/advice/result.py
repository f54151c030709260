"""The advice, as text, as a table and as a picture."""

import math
import textwrap
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from symrep.advice.compromise import Compromise, saving_at
from symrep.advice.opinions import LawOpinion, NPIOpinion
from symrep.advice.wording import age_text, percent_text, range_text, setting_text
from symrep.cycles.near_optimal import TimeRange
from symrep.data.observations import LifetimeData
from symrep.errors import printable
from symrep.fitting.pictures import draw_fits
from symrep.plots.advice_costs import draw_advice
from symrep.tables import Table, markdown_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NEGLIGIBLE = 0.001


def _percents(shares: tuple[float, float]) -> str:
    return " to ".join(percent_text(round(share, 6) + 0.0) for share in shares)


@dataclass(frozen=True, eq=False, repr=False)
class Advice:
    """The result of `advise`. `laws` are in order of AIC, and the advice is that of the first, unless laws that
    fit about as well disagree: then it is the `compromise`.

    `near_optimal` holds the ages that cost at most the share `within` more, under the first law.
    `warnings` are reasons to
    doubt the advice; `notes` say what was left out. `is_open` says that no law that allows for wear could be fitted.
    """

    data: LifetimeData
    laws: tuple[LawOpinion, ...]
    npi: tuple[NPIOpinion, ...]
    near_optimal: TimeRange
    within: float
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    is_open: bool = False
    compromise: Compromise | None = None

    @property
    def time(self) -> float:
        """The age at which to replace; infinite for running to failure."""
        return self.compromise.time if self.compromise else float(self.laws[0].optimum.time)

    @property
    def saving(self) -> float:
        """The share of the cost of running to failure that is saved at `time`, under the first law."""
        return saving_at(self.laws[0], self.time) if self.compromise else float(self.laws[0].optimum.saving)

    @property
    def _digits(self) -> int:
        """Enough for an age to be rounded by far less than its distance from the oldest unit."""
        if self.time == math.inf:
            return 4
        later = self.data.times[self.data.times > self.time]
        gap = later.max() / self.time - 1 if later.size else 1
        return int(np.clip(3 - math.log10(gap), 4, 12))

    def _age(self, age: float) -> str:
        return age_text(age, self._digits)

    def summary(self) -> list[str]:
        """The advice in a few sentences."""
        headline, *rest = self._sentences()
        if self.data.warnings:
            return [
                f"The record is in doubt: settle that before you act. As read, {headline[0].lower()}{headline[1:]}",
                *rest,
            ]
        return [headline, *rest]

    def _plan(self) -> str:
        if self.data.is_minimally_repaired:
            replace = "never replace" if self.time == math.inf else f"replace it at age {self._age(self.time)}"
            return f"repair each unit when it fails, and {replace}"
        if self.time == math.inf:
            return "run to failure"
        return f"replace at age {self._age(self.time)}, or at failure if that comes first"

    def _disagreement(self, middle: Compromise) -> list[str]:
        ages = f"their best ages run from {range_text(*middle.ages, self._digits)}"
        savings = f", and save from {_percents(middle.savings)}"
        regret = f"Under none of them does that cost over {percent_text(middle.regret)} more than its own best"
        saved = f"; against running to failure it saves from {_percents(middle.savings_at_time)}"
        is_priced = not self.data.is_minimally_repaired  # Repairs without end have no finite cost to save on.
        return [
            f"Laws that the data cannot tell apart disagree: {ages}{savings * is_priced}.",
            f"For the least regret, {self._plan()}.",
            f"{regret}{saved * (is_priced and self.time < math.inf)}. The laws are {', '.join(middle.laws)}.",
        ]

    def _sentences(self) -> list[str]:
        best, (lower, upper) = self.laws[0], self.near_optimal
        listed = ", ".join(f"{name} {value:.4g}" for name, value in best.fit.estimates.items())
        basis = f"The best fit is {best.name} ({listed})."
        if self.is_open:
            only = f"Only {best.name} ({listed}) could be fitted, under which no planned replacement ever pays."
            return ["The fits cannot tell whether a planned replacement pays.", only]
        if self.compromise:
            return self._disagreement(self.compromise)
        ages = f"Any age from {self._age(lower)} {'on' if upper == math.inf else f'to {self._age(upper)}'}"
        near = f"{ages} costs at most {setting_text(self.within)} more. {basis}"
        if self.data.is_minimally_repaired:
            if self.time == math.inf:
                return [f"{self._plan().capitalize()}.", f"{basis} {best.optimum.reason}"]
            repairs = f"A unit has {best.fit.lifetime.cumulative_hazard(self.time):.3g} repairs by then, on average"
            return [f"{self._plan().capitalize()}.", f"{repairs}, each at the cost of a failure.", near]
        if self.time == math.inf:
            return ["Run to failure: no planned replacement pays.", f"{basis} {best.optimum.reason}"]
        if self.saving < _NEGLIGIBLE:
            saves = f"Its best age, {age_text(self.time)}, saves less than {setting_text(_NEGLIGIBLE)}."
            return ["Run to failure: no planned replacement saves enough to matter.", f"{basis} {saves}"]
        return [
            f"{self._plan().capitalize()}.",
            f"This saves {percent_text(self.saving)} of the cost of running to failure; "
            f"{percent_text(best.fit.lifetime.cdf(self.time))} of units fail first.",
            near,
        ]

    def table(self) -> Table:
        """Each method's optimum."""
        rows = []
        for law in self.laws:
            best, interval = law.optimum, range_text(law.interval.lower, law.interval.upper, self._digits)
            numbers = f"{best.cost_rate:.4g}", percent_text(best.saving)
            rows.append((law.name, f"{law.excess_aic:.1f}", self._age(best.time), interval, *numbers))
        for npi in self.npi:
            best, saving = npi.optimum, "" if npi.saving is None else percent_text(npi.saving)
            rows.append((f"NPI, {npi.bound} cost", "", self._age(best.time), "", f"{best.cost_rate:.4g}", saving))
        interval = f"{setting_text(self.laws[0].interval.level)} interval"
        columns = ("method", "AIC gap", "replace at", interval, "cost rate", "saving")
        width = len(columns) - self.data.is_minimally_repaired
        return Table(columns[:width], [row[:width] for row in rows])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each law's cost curve, NPI's bounds, and the advice with its interval. Needs the `plot` extra."""
        best, oldest = self.laws[0], float(self.data.times.max())
        finite = self.time < math.inf and (self.compromise or self.saving >= _NEGLIGIBLE)
        right = min(max(oldest, 1.5 * self.time), 5 * self.time) if finite else 1.2 * oldest
        if self.compromise:  # Far enough to show the laws part.
            right = max(right, 3 * self.compromise.ages[0])
        times = np.linspace(0, right, 601)[1:]
        seen = times[times < oldest]
        curves = []
        for law in self.laws:
            time, cost = law.optimum.time, law.optimum.cost_rate
            curves.append((f"{law.name}: {self._age(time)}", law.policy.cost_rate(times), time, cost))
        return draw_advice(
            ax,
            times,
            curves,
            band=(seen, *(npi.policy.cost_rate(seen) for npi in self.npi)) if self.npi and seen.size else None,
            interval=(f"{setting_text(best.interval.level)} interval", best.interval.lower, best.interval.upper),
            never=best.policy.cost_rate(math.inf),
            oldest=oldest,
            compromise=self.compromise.time if self.compromise else math.inf,
            time_label=f"replace at: {self.data.time_name}" if self.data.time_name else "replacement age",
        )

    def plot_fits(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the laws against the estimate that assumes no law."""
        return draw_fits(ax, self.data, [(law.name, law.fit.lifetime) for law in self.laws])

    def remarks(self) -> list[str]:
        """The warnings, marked as such, and then the notes."""
        return [*(f"Warning: {warning}" for warning in self.warnings), *self.notes]

    def __repr__(self) -> str:
        described, summary, remarks = (
            "\n".join(textwrap.fill(printable(line), 100) for line in lines)
            for lines in ([self.data.describe()], self.summary(), self.remarks())
        )
        return "\n\n".join(filter(None, [described, summary, str(self.table()), remarks]))

    def _repr_markdown_(self) -> str:
        headline, *rest = map(markdown_text, self.summary())
        blocks = [markdown_text(self.data.describe()), " ".join([f"**{headline}**", *rest]), self.table().markdown()]
        return "\n\n".join([*blocks, *map(markdown_text, self.remarks())])
