"""Finds, among the vehicles of one type, the one that drives each day of a plan."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple


class Start(NamedTuple):
    """How one vehicle's day begins. If `is_fixed`, only the vehicle with this `number` can drive it."""

    number: int | None
    hub: str
    is_fixed: bool = False


def match_vehicles(hubs: Mapping[int, str | None], starts: Sequence[Start]) -> list[int | None]:
    """Return the number of the vehicle for each of `starts`, or None where none is left at its hub.

    `hubs` says where each vehicle stands. One that has None can start anywhere, and is chosen last.
    """
    free, found = dict(hubs), dict[int, int]()

    def take(index: int, number: int) -> None:
        found[index] = number
        del free[number]

    for index, start in enumerate(starts):
        if start.is_fixed and start.number is not None and start.number in free:
            take(index, start.number)
    others = [(index, start) for index, start in enumerate(starts) if not start.is_fixed]
    for is_anywhere in (False, True):
        wanted = [(index, start.number, None if is_anywhere else start.hub) for index, start in others]
        for index, number, hub in wanted:
            if index not in found and number is not None and number in free and free[number] == hub:
                take(index, number)
        waiting = defaultdict(list)
        for number in sorted(free, reverse=True):
            waiting[free[number]].append(number)
        for index, _, hub in wanted:
            if index not in found and waiting[hub]:
                take(index, waiting[hub].pop())
    return [found.get(index) for index in range(len(starts))]
