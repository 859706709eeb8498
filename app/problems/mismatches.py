"""Notes on features and measures that a day's orders and its trucks do not share, often because of a misspelling."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from app.data.roads.legs import listed, remarks
from solvers import Retailer, Truck, measures_of, quoted

MOST_NAMES = 5
"""How many features, and how many measures, get a note."""


def mismatch_notes(retailers: Sequence[Retailer], trucks: Sequence[Truck]) -> list[str]:
    """Return a note for each feature that no truck offers, and each measure that only trucks or only orders have."""
    shops = [shop for shop in retailers if shop.delivery or shop.pickup]
    offered = {feature for truck in trucks for feature in truck.features or ()}
    limited = measures_of(trucks)
    needing, sized, unsized = defaultdict(list), defaultdict(list), defaultdict(list)
    for shop in shops:
        name, measures = shop.name or shop.id, {*(shop.delivery_sizes or ()), *(shop.pickup_sizes or ())}
        for feature in set(shop.requires or ()) - offered:
            needing[feature].append(name)
        for measure in measures.difference(limited):
            sized[measure].append(name)
        for measure in limited:
            if shop.delivery and measure not in (shop.delivery_sizes or ()):
                unsized[measure].append(name)
    notes = {}
    for feature in sorted(needing)[:MOST_NAMES]:
        notes[f"No truck has {_with_likely(feature, offered)}, which these retailers require"] = needing[feature]
    for measure in sorted(sized)[:MOST_NAMES]:
        notes[f"No truck limits {_with_likely(measure, limited)}, so it is not checked for"] = sized[measure]
    return remarks(notes) + [
        f"Deliveries without a size in {quoted(measure)} count as 0, unless Settings has a size per unit: "
        f"{listed(names)}."
        for measure, names in sorted(unsized.items())
    ]


def _with_likely(name: str, known: Iterable[str]) -> str:
    """Return the quoted name, followed by the most similar of the `known` ones if any is close."""
    spellings = {each.casefold(): each for each in sorted(known)}
    similar = get_close_matches(name.casefold(), spellings, n=1, cutoff=0.5)
    return quoted(name) + (f" (trucks have {quoted(spellings[similar[0]])})" if similar else "")
