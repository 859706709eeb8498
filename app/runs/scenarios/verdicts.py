"""The difference between two plans, in figures and in plain words."""

from typing import Literal, get_args

from app.core.formats import counted, figure, money, quantity
from app.runs.scenarios.caveats import caveats_between, is_what_if_of
from app.runs.scenarios.schemas import Difference, Measure, Verdict
from app.runs.scenarios.sides import Side
from solvers import Problem, tidy

HALF_A_CENT = 0.005
QUANTITIES = ("delivered", "picked_up", "unserved_quantity")
OTHER_WORK = {"invalid", "unserved", "currency", "unit", "date", "orders"}
"""With one of these caveats, a bound on one plan's cost says nothing of use about the other."""
WITH_MOVES: dict[Measure, Measure] = {
    "cost": "restored_cost",
    "distance_km": "restored_distance_km",
    "co2_kg": "restored_co2_kg",
}
EATEN_UP = "So the empty moves eat up what it saves."

Differences = dict[Measure, Difference]
Proof = tuple[Literal["exact", "at_least", "unproven"] | None, str]


def verdict_between(first: Side, other: Side, first_name: str, name: str) -> Verdict:
    """Return how `other` differs from `first`. Give both names as they stand in the middle of a sentence."""
    caveats = caveats_between(first, other)
    codes: set[str] = {caveat.code for caveat in caveats}
    differences = _differences(first, other)
    proof, certainty = (None, "") if codes & OTHER_WORK else _proof(first, other, differences["cost"].amount, codes)
    working = " ".join(filter(None, [_working(first, other, differences), _freedom(first, other)]))
    subject, own, counts_moves = name[0].upper() + name[1:], differences, _counts_moves(first, other)
    if counts_moves:
        differences, certainty = _with_moves(own), ""
    if "unserved" in codes and "unit" not in codes:
        more = differences["unserved_quantity"].amount
        amount = f"{quantity(abs(more), other.run.unit)} {'more' if more > 0 else 'less'}"
        headline = f"{subject} leaves {amount} unserved than {first_name}."
        detail = [f"It {_cost(other, differences, first_name, is_saving=False)}.", _driving(differences), working]
    else:
        cost = _cost(other, differences, first_name, is_saving=codes <= {"stopped"})
        cost += ", with the empty moves" if counts_moves else ""
        headline = f"{subject} {cost}{', in the best plans found' if proof == 'unproven' else ''}."
        detail = [_driving(differences), working, "" if codes or counts_moves else _why_dirtier(differences), certainty]
    is_same_work = not codes & OTHER_WORK
    eats_saving = counts_moves and is_same_work and own["cost"].amount <= -HALF_A_CENT < differences["cost"].amount
    next_morning = _next_morning(first, other, own, first_name, is_same_work=is_same_work)
    return Verdict(
        headline=headline,
        detail=" ".join(filter(None, detail)),
        next_morning=f"{next_morning} {EATEN_UP}" if eats_saving else next_morning,
        counts_moves=counts_moves,
        moves_eat_saving=eats_saving,
        proof=proof,
        is_like_for_like=not caveats,
        caveats=caveats,
        differences=own,
    )


def _differences(first: Side, other: Side) -> Differences:
    differences = {}
    for measure in get_args(Measure):
        if measure.endswith("cost") and first.run.currency != other.run.currency:
            continue
        if measure in QUANTITIES and first.run.unit != other.run.unit:
            continue
        differences[measure] = _difference(getattr(first.figures, measure), getattr(other.figures, measure))
    return differences


def _difference(base: float, value: float) -> Difference:
    amount = tidy(value - base)
    return Difference(amount=amount, percent=tidy(100 * amount / abs(base)) if base else None)


def _counts_moves(*sides: Side) -> bool:
    """Return whether the trucks of all plans move back overnight, and some have to."""
    return all(side.figures.overnight == "move_back" for side in sides) and any(side.moves for side in sides)


def _with_moves(differences: Differences) -> Differences:
    """Return `differences` in which cost, distance and CO2 include the empty moves."""
    return differences | {own: differences[whole] for own, whole in WITH_MOVES.items() if whole in differences}


def _size(difference: Difference, amount: str) -> str:
    if difference.percent is None:
        return amount
    percent = abs(difference.percent)
    return f"{amount} ({figure(percent, '%', 1) if percent >= 0.05 else 'under ' + figure(0.1, '%', 1)})"


def _cost(side: Side, differences: Differences, first_name: str, *, is_saving: bool) -> str:
    if "cost" not in differences:
        return f"is priced in another currency than {first_name}"
    cost = differences["cost"]
    size = _size(cost, money(abs(cost.amount), side.run.currency))
    if abs(cost.amount) < HALF_A_CENT:
        return f"costs the same as {first_name}"
    if cost.amount < 0 and is_saving:
        return f"saves {size} against {first_name}"
    return f"costs {size} {'more' if cost.amount > 0 else 'less'} than {first_name}"


def _next_morning(first: Side, other: Side, differences: Differences, first_name: str, *, is_same_work: bool) -> str:
    """Return sentences on the empty moves that bring the trucks back, and on the cost with them.

    Plans that leave trucks in different places are comparable only once those trucks are back.
    """
    figures = other.figures
    sentences = ["Every hub has its fleet next morning."]
    if other.moves:
        price = money(figures.empty_move_cost, other.run.currency)
        trucks = counted(figures.trucks_to_move, "truck")
        sentences = [f"To give every hub its fleet back, {trucks} must drive empty, for {price}."]
        if figures.overnight == "stay":
            sentences = [f"It leaves {trucks} at other hubs, where the next day's plan starts them."]
    moves = [] if figures.overnight == "stay" else [*first.moves, *other.moves]
    if any("unreachable" in move.obstacles for move in moves):
        sentences.append("Some empty moves have no known way, and are in no figure.")
    elif moves and is_same_work:
        word, measure = (
            ("Without", differences["cost"]) if _counts_moves(first, other) else ("With", differences["restored_cost"])
        )
        cost = _cost(other, {"cost": measure}, first_name, is_saving=False)
        sentences.append(f"{word} {'the empty moves of both' if first.moves else 'those moves'} it {cost}.")
        if any(move.obstacles for move in moves):
            sentences.append("Some of the moves are past a truck's range or the driving limit.")
        if any(_limits_hours(side.problem) for side in (first, other) if side.moves):
            sentences.append("The moves have no breaks, and may not fit into the shifts or the hubs' hours.")
    return " ".join(sentences)


def _limits_hours(problem: Problem) -> bool:
    has_shifts = any(truck.shift or truck.max_shift_hours for truck in problem.trucks)
    return has_shifts or problem.break_rule is not None or any(hub.window for hub in problem.hubs)


def _driving(differences: Differences) -> str:
    def change(difference: Difference, unit: str, same: str, noun: str) -> str:
        if abs(difference.amount) < 0.05:
            return same
        amount = figure(abs(difference.amount), unit, 1 if abs(difference.amount) < 10 else 0)
        return f"{_size(difference, amount)} {'more' if difference.amount > 0 else 'less'}{noun}"

    distance = change(differences["distance_km"], "km", "the same distance", "")
    return f"It drives {distance} and emits {change(differences['co2_kg'], 'kg', 'the same CO₂', ' CO₂')}."


def _working(first: Side, other: Side, differences: Differences) -> str:
    """Return a sentence on the vehicles, trips and hours, if either plan has second trips or priced hours."""
    if not (first.figures.has_vehicle_days or other.figures.has_vehicle_days):
        return ""

    def change(measure: Measure, noun: str) -> str:
        more = round(differences[measure].amount)
        return f"{counted(abs(more), noun)} {'more' if more > 0 else 'fewer'}" if more else f"as many {noun}s"

    hours = differences["duty_hours"].amount
    duty = f"{figure(abs(hours), 'h', 1)} {'more' if hours > 0 else 'less'}" if abs(hours) >= 0.05 else "the same time"
    return f"It takes {change('trucks_used', 'vehicle')}, {change('trips', 'trip')} and {duty} on duty."


def _freedom(first: Side, other: Side) -> str:
    """Return what the choice of network can change, where trucks reload or must return home whichever it is."""
    if first.run.network == other.run.network:
        return ""
    sentences, trucks = [], [truck for side in (first, other) for truck in side.problem.trucks if truck.count]
    if trucks and all(truck.returns_home for truck in trucks):
        may_reload = any(truck.max_trips > 1 for truck in trucks)
        effect = "differ only in where they may reload" if may_reload else "allow the same plans"
        sentences.append(f"All trucks must end their day where it began, so the networks {effect}.")
    if reloads := other.figures.reloads_elsewhere:
        sentences.append(f"It loads {counted(reloads, 'trip')} at another hub than the vehicle began at.")
    return " ".join(sentences)


def _why_dirtier(differences: Differences) -> str:
    if differences["cost"].amount > -HALF_A_CENT or differences["co2_kg"].amount < 0.05:
        return ""
    kinds: dict[Measure, str] = {"holding_cost": "holding", "fixed_cost": "fixed", "transport_cost": "transport"}
    kinds["time_cost"] = "time"
    largest = min(kinds, key=lambda kind: differences[kind].amount)
    return f"So it is cheaper but not cleaner: it saves most in {kinds[largest]} cost."


def _proof(first: Side, other: Side, amount: float, codes: set[str]) -> Proof:
    """Return what is proven of the difference in cost, as a code and a sentence.

    The best possible plan of a problem costs between its lower bound and the plan that was found.
    """
    is_one_problem = first.run.network == other.run.network and codes <= {"stopped"}
    if is_one_problem and not is_what_if_of(other, first) and not is_what_if_of(first, other):
        return None, ""
    proven = [side.version.status == "optimal" for side in (first, other)]
    if all(proven):
        return "exact", "Both plans are proven optimal, so the difference in cost is exact."
    cheaper, dearer = (other, first) if amount < 0 else (first, other)
    margin = (dearer.plan.lower_bound or 0) - cheaper.version.cost
    if margin >= HALF_A_CENT:
        least = money(margin, other.run.currency)
        return "at_least", f"A difference of at least {least} is proven: no search could make the dearer plan as cheap."
    which = "Only one of the plans is" if any(proven) else "Neither plan is"
    doubt = "a longer search may yet find a difference"
    if abs(amount) >= HALF_A_CENT:
        doubt = "the difference is not proven: some of it may come from the search itself"
    return "unproven", f"{which} known to be optimal, so {doubt}."
