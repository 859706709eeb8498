"""Advice for a visit that is probably unservable because of a slip in its data, and not because of a tight limit."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from solvers.arrays.instance import Instance
from solvers.distances import Floats, Indices
from solvers.fields import clock_text
from solvers.problem import Retailer
from solvers.timetable import window_minutes

DAY_MINUTES = 24 * 60
FAR_FACTOR, FAR_KM, OVERSEAS_KM = 8, 200, 3_000
"""A site is far if it lies `FAR_FACTOR` times as far from a hub as the median site and beyond `FAR_KM`, or overseas."""
SAMPLED_SITES = 1_000


class LikelyMistakes:
    """Looks for slips in the positions and windows of the visits of `instance`."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def in_position(self, node: int) -> str | None:
        """Return advice if the visit lies at 0,0 or far from all others, and else None."""
        problem, site = self.instance.problem, int(self.instance.site[node])
        shop = problem.retailers[site - len(problem.hubs)]
        if shop.lat == 0 and shop.lon == 0:
            return "Its position is 0, 0, in the sea off Africa, which is probably a missing one. Enter where it is."
        km = float(self._km_from_a_hub(np.array([site]))[0])
        sites, usual = self._sample
        others = usual[(sites != site) & np.isfinite(usual)]
        # Of two middle values the lower counts, or one more far site would hide this one.
        median = float(np.quantile(others, 0.5, method="lower")) if others.size else np.inf
        if not np.isfinite(km) or km < min(max(FAR_FACTOR * median, FAR_KM), OVERSEAS_KM):
            return None
        compared = (
            f", far from the others: half of them are within {median:,.0f} km" if km > FAR_FACTOR * median else ""
        )
        swapped = ", and whether latitude and longitude are swapped" if shop.lat is not None else ""
        return f"It lies {km:,.0f} km from the nearest hub{compared}. Check its position{swapped}."

    def in_window(self, retailer: Retailer) -> str | None:
        """Return advice if a window lies before the day, but would fall into it after the next midnight, else None."""
        for opens, closes in window_minutes(retailer):
            if closes < self.instance.day_start and opens + DAY_MINUTES <= self.instance.day_end < np.inf:
                later = f"{clock_text(opens + DAY_MINUTES)} to {clock_text(closes + DAY_MINUTES)}"
                return f"The day runs past midnight, and its times count on: write the window as {later}."
        return None

    @cached_property
    def _sample(self) -> tuple[Indices, Floats]:
        """Some retailers' site numbers, and their km from the nearest hub."""
        hubs, retailers = self.instance.hub_count, len(self.instance.problem.retailers)
        sites = np.arange(hubs, hubs + retailers, 1 + retailers // SAMPLED_SITES)
        return sites, self._km_from_a_hub(sites)

    def _km_from_a_hub(self, sites: Indices) -> Floats:
        return np.asarray(self.instance.distances.table(np.arange(self.instance.hub_count), sites)[0].min(axis=0))
