"""The stages of planning a week: allot the stock, route the days, and choose routes and loads together."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solvers.annealing.search import thread_count
from solvers.clock import Clock
from solvers.distances import Floats
from solvers.options import Options
from solvers.week import Week
from solvers.week_evaluation import WeekEvaluation, WeekEvaluator
from solvers.week_plan import TransferOutline
from solvers.weeks.allotment import allot, stock_prices
from solvers.weeks.choice_search import ChoiceSearch, Proof
from solvers.weeks.day_routing import Routes, route_allotted, route_one_by_one
from solvers.weeks.days import PlanningDay, short_without_lanes
from solvers.weeks.fitting import choose_loads, fill_loads, in_whole_steps
from solvers.weeks.flow_model import Allotment
from solvers.weeks.grace import with_grace
from solvers.weeks.ranked_program import NOISE
from solvers.weeks.ranking import is_better
from solvers.weeks.route_choice import Choice, RouteChoice
from solvers.weeks.route_pool import RoutePool
from solvers.weeks.stock_flows import SupplyNetwork

QUICK_STEPS = 500
"""For each day of a plan that is only a fallback, or only the start of the MIP."""
LISTING_SHARE, FIRST_ROUTES_SHARE, ONE_BY_ONE_SHARE = 0.15, 0.1, 0.3
SMALL_LOADS_SHARE, LARGE_LOADS_SHARE = 0.02, 0.1
"""For the flow model's search of whole loads. In a small week, the MIP over all routes does that better."""
ROUND_SHARES = (0.15, 0.3, 0.5, 1.0)
"""Each round gets this share of the time that is left. The later ones have the better allotment to work in."""
CHOOSING_SHARE = 0.2
FINISHING_SOLVES = 3
"""Fitting transfers to routes takes about so many times as long as its last step, which is timed."""
MENDING_ROUNDS = 2
"""For orders that the flow model has stock for, and the first routes found no place for."""


class WeekPlanner:
    """Searches for the `best` plan of `week`. That is None until there is one, and may overflow a hub."""

    def __init__(self, week: Week, options: Options, clock: Clock, *, nearest_hub_only: bool = False) -> None:
        self.week, self.options, self.incumbent, self.is_tied = week, options, clock.incumbent, nearest_hub_only
        self.evaluator, self.network = WeekEvaluator(week), SupplyNetwork(week)
        self.days = [
            PlanningDay(self.network, number, distances, nearest_hub_only=nearest_hub_only)
            for number, distances in enumerate(self.evaluator.distances)
        ]
        self.pools = [RoutePool(day, day.instance) for day in self.days]
        self.best: WeekEvaluation | None = None
        self.proof: Proof | None = None
        """What is proven about the plans that serve each order in one visit."""
        self.is_small = False
        """Whether every route of every day is listed."""
        self._one_by_one: WeekEvaluation | None = None
        self._searches, self._finishing_seconds = 0, 0.0

    def plan(self, clock: Clock) -> None:
        """Search until `clock` is over, a plan is proven, or nothing more is found.

        Raises `InputError` if it is proven that no plan keeps a hub's storage, or sends its withdrawals.
        """
        quick = self.options.model_copy(update={"method": "sa", "iterations": QUICK_STEPS, "threads": 1})
        self._plan_one_by_one(quick, clock.share(0.02))
        self.incumbent.stage, listing = "searching", clock.share(LISTING_SHARE)
        self.is_small = self.options.method != "sa" and all(pool.list_all(listing) for pool in self.pools)
        # Unless there is a plan to fall back on, the first one is worth waiting for.
        has_plan = self.best is not None and not self.best.violations
        loads_share = SMALL_LOADS_SHARE if self.is_small else LARGE_LOADS_SHARE
        allotment = allot(self.days, None, with_grace(clock.share(0.6) if has_plan else clock), clock, loads_share)
        if allotment:
            options = quick if self.is_small else self._annealing()
            self._route(allotment, None, options, clock.share(FIRST_ROUTES_SHARE))
        if self.best is None:
            return
        for _ in range(MENDING_ROUNDS):
            if self._open_rests() and not clock.is_over and not (self.is_small and allotment and allotment.is_short):
                self._replan(clock.share(FIRST_ROUTES_SHARE * (1 if self.is_small else 3)))
        if self.best.totals.unserved_quantity >= short_without_lanes(self.days) - NOISE:
            self._plan_one_by_one(self.options, clock.share(ONE_BY_ONE_SHARE))
        # Cuts are shared out by each day's solver. The MIP would leave whole orders out instead.
        cuts_orders = self.week.catalog or any(day.problem.cut_in_proportion for day in self.days)
        self._improve(clock.less(self._finishing_seconds), bool(cuts_orders and allotment and allotment.is_short))
        self._round_quantities(clock)
        if self._one_by_one and is_better(self._one_by_one, self.best, minds_splits=False):
            self.best = self._one_by_one

    @property
    def result(self) -> WeekEvaluation:
        """The best plan, once there is one. It raises the errors of `WeekEvaluation.checked`."""
        assert self.best
        return self.best.checked()

    def offer(self, routes: Sequence[Routes], transfers: Sequence[TransferOutline]) -> WeekEvaluation:
        """Evaluate a plan, keep it if it is the best so far, and return its evaluation."""
        found = self.evaluator.evaluate(routes, transfers)
        if self.best is None or is_better(found, self.best):
            self.best = found
            if not found.violations:
                self.incumbent.show(found.totals.unserved_quantity, found.totals.cost)
        return found

    def supply(self, routes: Sequence[Routes], loads: Floats | None, clock: Clock) -> None:
        """Offer `routes` with the best transfers that are found for them, starting from `loads` if those are given."""
        days = [day.evaluator.evaluate(some) for day, some in zip(self.days, routes, strict=True)]
        shipped = self.network.shipped_by(days)
        if (chosen := choose_loads(self.network, shipped, loads, with_grace(clock), clock)) is not None:
            started = time.monotonic()
            self._offer_within(routes, shipped, chosen, clock)
            self._finishing_seconds = FINISHING_SOLVES * (time.monotonic() - started)
        for pool, day in zip(self.pools, days, strict=True):
            pool.add(day.routes)

    def _offer_within(self, routes: Sequence[Routes], shipped: Floats, loads: Floats, clock: Clock) -> None:
        if (transfers := fill_loads(self.network, shipped, loads, with_grace(clock))) is not None:
            self.offer(routes, transfers)

    def _improve(self, clock: Clock, keeps_cuts: bool) -> None:
        if self.is_small and not keeps_cuts:
            self._choose(self.pools, clock.share(0.6) if self._open_rests() else clock)
            if self.proof and self.proof.is_optimal and not self._open_rests():
                return
        # With many products, the MIP over routes is too slow to be worth its time.
        choosing = 0 if self.network.has_many_products and not self.is_small else CHOOSING_SHARE
        for share in ROUND_SHARES:
            before, within = self.best, clock.share(share)
            if within.seconds_left > 2 * self._finishing_seconds:
                self._replan(within.share(1 - choosing))
            if choosing:
                self._choose_as_served(within)
            if clock.is_over or (self.is_small and self.best is before):
                return

    def _annealing(self) -> Options:
        """Return the options for the days' next searches, with a seed of their own."""
        self._searches += 1
        return self.options.model_copy(update={"method": "sa", "seed": (self.options.seed + self._searches) % 2**31})

    def _open_rests(self) -> bool:
        """Return whether the best plan leaves something behind that is not proven to be unservable."""
        assert self.best
        pairs = zip(self.days, self.best.days, strict=True)
        return any(rest.retailer not in day.unservable for day, done in pairs for rest in done.left_behind)

    def _plan_one_by_one(self, options: Options, clock: Clock) -> None:
        if not self.is_tied:
            found = self.offer(route_one_by_one(self.week, options, clock), [])
            if self._one_by_one is None or is_better(found, self._one_by_one, minds_splits=False):
                self._one_by_one = found

    def _route(self, allotment: Allotment, starts: Sequence[Routes] | None, options: Options, clock: Clock) -> None:
        clock = clock.less(self._finishing_seconds)
        routes = route_allotted(self.days, allotment, starts, options, clock.share(0.9))
        self.supply(routes, allotment.loads, clock.within(1) if self.is_small else clock)

    def _replan(self, clock: Clock) -> None:
        """Anneal the days again from their routes, with stock for what stays behind, and a margin."""
        assert self.best
        best, network = self.best, self.network
        if self._open_rests() or best.violations:
            allotment = allot(self.days, best, clock.share(0.3), clock, LARGE_LOADS_SHARE)
            allotment = allotment and replace(allotment, loads=None)
        else:
            # Every other search may take more than the loads hold, to find routes that are worth another load.
            loads = network.loads_of(best.transfers) if self._searches % 2 and not network.has_many_products else None
            prices = stock_prices(self.days, loads, clock.share(0.3))
            allotment = None if prices is None else Allotment(network.shipped_by(best.days), loads, prices)
        if allotment:
            self._route(allotment, [day.routes for day in best.days], self._annealing(), clock)

    def _choose_as_served(self, clock: Clock) -> None:
        """Choose among the routes that make the best plan's stops, even if it cuts or splits orders."""
        assert self.best
        if not clock.is_over:
            listing = clock.share(LISTING_SHARE) if self.is_small else clock.within(0)
            pools = [
                pool.for_stops_of(day.routes, listing) for pool, day in zip(self.pools, self.best.days, strict=True)
            ]
            self._choose(pools, clock)

    def _choose(self, pools: Sequence[RoutePool], clock: Clock) -> None:
        """Improve the best plan with the MIP over the routes of `pools`."""
        assert self.best
        numbers = [pool.add(day.routes) for pool, day in zip(pools, self.best.days, strict=True)]
        widening = clock.share(0.3)
        for pool in pools:
            pool.add_other_hubs(widening)
        program, loads = RouteChoice(pools), self.network.loads_of(self.best.transfers)
        # Without the routes that split an order, the others may not be balanced.
        starts = ((program.columns_of(numbers), loads), (np.zeros(0, np.int64), 0 * loads))
        start = next(filter(None, (program.complete(*each, clock) for each in starts)), None)
        if not start or not (relaxed := program.relax(start, clock.share(0.5))):
            return
        is_exact = pools == self.pools and self.is_small and all(day.has_whole_orders for day in self.days)
        if is_exact:
            self.incumbent.stage = "proving"

        def show(choice: Choice) -> None:
            if not choice.solved.misses_a_goal and not self._open_rests() and self.best:
                self.incumbent.offer(self.best.totals.unserved_quantity, choice.solved.cost)

        search = ChoiceSearch(program, start, relaxed, show)
        search.run(thread_count(self.options), self.options.seed + self._searches, clock)
        self._offer_within(program.routes(search.best), program.shipped(search.best), search.best.loads, clock)
        if is_exact and not self.is_tied and not (self.proof and self.proof.bound >= search.proof.bound):
            self.proof = search.proof
        self.incumbent.stage = "searching"

    def _round_quantities(self, clock: Clock) -> None:
        """Make the transfers multiples of the week's `unit_step`, where that serves as much."""
        assert self.best
        best, step = self.best, self.week.unit_step
        counts = (n for each in best.transfers for n in self.week.goods(each.quantity, each.quantities).values())
        if not step or all(abs(count / step - round(count / step)) < NOISE for count in counts):
            return
        shipped, loads = self.network.shipped_by(best.days), self.network.loads_of(best.transfers)
        if (transfers := in_whole_steps(self.network, shipped, loads, step, with_grace(clock.within(0)))) is not None:
            rounded = self.evaluator.evaluate([day.routes for day in best.days], transfers)
            self.best = best if rounded.violations else rounded
