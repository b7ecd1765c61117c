"""The demand that a plan misses: in words, and whether it is worth another try."""

from ...network.plant import TIME_TOLERANCE
from ..search.bound import lower_bound
from ..search.candidates import BREACHES, Candidate
from ..solvers.budget import Budget
from .triggers import some

# Misses are out of reach once the bound leaves less than this share of their price to save.
OUT_OF_REACH = 0.2
# The bound gets this much work. More rules out more tries, and lengthens a re-plan that misses.
BOUND_WORK = 0.25


def worth_trying_until(candidate: Candidate, budget: Budget) -> float:
    """The hour until which another search might save what it misses, or 0."""
    problem, unmet = candidate.problem, candidate.unmet
    if not candidate.audit.feasible:
        return max(fault.end for fault in candidate.audit.violations)
    if candidate.open_until <= problem.start:
        return 0.0
    bound = lower_bound(problem, budget.grant(BOUND_WORK)).value
    if bound is not None and candidate.cost - bound <= OUT_OF_REACH * sum(unmet.values()):
        return 0.0
    return candidate.open_until


def is_lesser_evil(nearest: Candidate, carried: Candidate | None) -> bool:
    """Whether a plan in breach should replace one that no plan can mend.

    A unit is stopped only to shorten a stop. A pin that news has ruled out holds nothing else up.
    """
    only_pins = all(one.rule == "pin" for one in nearest.breaches)
    if not carried:
        return only_pins
    shorter = nearest.hours_in_breach < carried.hours_in_breach - TIME_TOLERANCE
    return shorter or only_pins


def demand_note(candidate: Candidate) -> str:
    """What was lost before the plan begins is not named again."""
    verdict = candidate.audit
    failed = [name for name, one in verdict.shipments.items() if one.missed and name[0] != "\0"]
    missed = [*(name for name in failed if name in candidate.missed), *verdict.outlets_short]
    owed = list(dict.fromkeys(row.market for row in verdict.periods.backorders if row.owed))
    notes = [f"{some(missed)} short or late"] * bool(missed) + [f"{some(owed)} owed"] * bool(owed)
    stops, pins = ([one for one in candidate.breaches if one.rule == rule] for rule in BREACHES)
    stopped, unpinned = (list(dict.fromkeys(one.where for one in own)) for own in (stops, pins))
    notes += [f"{some(stopped)} idle for {sum(v.amount for v in stops):.3g} h"] * bool(stopped)
    notes += [f"the pin on {some(unpinned)} broken"] * bool(unpinned)
    wanted = (
        "demand" if verdict.periods.backorders else "shipments" if verdict.receipts else "orders"
    )
    return "; ".join(notes) or f"all {'remaining ' * bool(failed)}{wanted} met"
