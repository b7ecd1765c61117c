"""Why one order is missed: the plant, the other orders, late news, price, or the plan."""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil, inf

from ...network import Scenario, Schedule, unreachable_products
from ...network.plant import AMOUNT_TOLERANCE
from ...sim import Audit, OrderOutcome
from ..models.aggregate import Aggregate
from ..problem.problem import Problem
from ..problem.scaling import fixed_costs
from ..rules.aggregate_rules import FIXED_COSTS
from ..solvers.budget import Budget
from .certainty import certainty, rounded_up
from .explanation import Reason
from .limits import bottlenecks
from .news import late_news
from .reach import Reach
from .relaxation import Finding, solved, while_time_lasts
from .sensitivity import WhatIf, culprits, improves, remedies
from .words import Words, listed, number

# Each rival that is let wait takes an LP. More buckets price an order better, in a slower MIP.
MOST_RIVALS, FEW_BUCKETS = 3, 4


def why_missed(
    problem: Problem, schedule: Schedule, verdict: Audit, name: str, budget: Budget
) -> Reason:
    if reason := _beyond_the_plan(problem, verdict, name):
        return reason
    need, alone = problem.orders[name].amount.low, Reach(name, verdict, budget)
    if problem.loading_hours(name).low >= problem.end:
        opens = Words(problem.scenario).time(problem.orders[name].window.low)
        helps = while_time_lasts(_longer_horizon(alone, problem, 0.0))
        return Reason("horizon", f"Its window opens at {opens}, beyond the horizon.", helps)
    sharing = replace(alone, sharing=True)
    rivals = sharing.held(problem)
    shared = (sharing if rivals else alone)(problem)
    if shared.value >= need - AMOUNT_TOLERANCE:
        reason = late_news(sharing, problem, schedule) or _not_worth_it(sharing, problem)
        return reason or _not_achieved(problem, name)
    if (most := alone(problem) if rivals else shared).value >= need - AMOUNT_TOLERANCE:
        return _limited(sharing, shared)
    return _unreachable(problem, name, most) or _limited(alone, most)


def _beyond_the_plan(problem: Problem, verdict: Audit, name: str) -> Reason | None:
    """The misses that no plan from this state is asked to avoid, or could."""
    words, order = Words(problem.scenario), problem.scenario.book[name]
    if problem.for_makespan and not verdict.orders[name].short:
        helps = ["With `objective: cost` and a price for `late`, windows count."]
        return Reason("price", "The objective is the makespan, which heeds no window.", helps)
    if order.window.high <= problem.start and not problem.for_makespan:
        closed, start = words.time(order.window.high), words.time(problem.start)
        return Reason("past", f"Its window closed at {closed}, and the schedule starts at {start}.")
    if name not in problem.orders or not problem.orders[name].amount.low:
        helps = ["Ending its last lift as the window closes leaves it no shorter than it may be."]
        return Reason("schedule", "Nothing more had to be loaded, yet the schedule does.", helps)
    return None


def _unreachable(problem: Problem, name: str, most: Finding) -> Reason | None:
    if most.value > AMOUNT_TOLERANCE or name not in unreachable_products(problem.scenario):
        return None
    material = problem.orders[name].material
    if tanks := listed(problem.plant.lift_tanks(material)):
        binds = f"No {material} can reach {tanks} from any supply or stock."
        helps = f"Stock in {tanks}, or connections that bring {material} there."
    else:
        binds = f"No tank of {material} has a lift_rate, so none can load it."
        helps = f"A lift_rate on a tank that takes {material}."
    return Reason("unreachable", binds, [helps], {"most": 0.0})


def _limited(reach: Reach, most: Finding) -> Reason:
    """The order cannot be met: by itself or, if the reach is shared, beside the others."""
    problem, name = most.model.problem, reach.order
    words, need = Words(problem.scenario), problem.orders[name].amount.low
    closes = problem.loading_hours(name).high
    blamed = culprits(reach, most, closes)
    limits = [*(what_if.cause for what_if, _ in blamed), *bottlenecks(most)] or _dead_ends(problem)
    if cut_off := closes < problem.orders[name].window.high:
        limits.insert(0, "the horizon, which ends before the window does")
    rivals = listed(limit.place for limit in most.binding if limit.kind == "rival")
    competes = f"By itself it could be met, but it competes with {rivals or 'the other orders'}."
    sure = certainty(reach, most)
    ceiling = sure.most(most.value)
    binds = (
        f"{f'{competes} Then {ceiling}' if reach.sharing else ceiling.capitalize()} of the "
        f"{words.amount(need)} can be loaded {_in_window(problem, name)}{_sources(most, name)}. "
        f"What binds: {'; '.join(limits)}.{sure.note}"
    )
    figures = {"wanted": need, "most": most.value, "by": closes} | sure.figures
    if (beyond := reach.verdict.orders[name].short - need + most.value) > 0.01 * need:
        binds += f" This schedule falls {words.amount(beyond)} short even of that."
        figures["unexplained"] = beyond
    cause = "competition" if reach.sharing else "horizon" if cut_off else "plant"
    helps = [f"Ordering {words.amount(need - most.value)} less."] * (most.value > AMOUNT_TOLERANCE)
    helps += [_effect(problem, name, most, *pair) for pair in blamed]
    helps += while_time_lasts(_helps(reach, most))
    return Reason(cause, binds, helps, figures)


def _in_window(problem: Problem, name: str) -> str:
    """More may be loaded before the window opens, so a ceiling has to say from when it counts."""
    words, (opens, closes) = Words(problem.scenario), problem.loading_hours(name)
    return words.span(opens, closes) if opens > problem.start else f"by {words.time(closes)}"


def _dead_ends(problem: Problem) -> list[str]:
    ends = problem.flowsheet.dead_ends()
    found = [f"the {material} of {unit}, which has nowhere to go" for unit, material in ends]
    return found or ["the recipes and pipes, which give no way to make more"]


def _sources(most: Finding, name: str) -> str:
    """How much of it has to be made, and by when."""
    problem, words = most.model.problem, Words(most.model.problem.scenario)
    material, stock = problem.orders[name].material, 0.0
    for tank in problem.plant.lift_tanks(material):
        held = problem.state.tanks[tank]
        if problem.serves(held.material, material):
            stock += max(held.level - problem.plant.tanks[tank].min_level, 0.0)
    others = any(limit.kind in ("rival", "off_spec") for limit in most.binding)
    if others or most.value <= stock + AMOUNT_TOLERANCE:
        return ""
    made_by = problem.loading_hours(name).high - problem.settling(material)
    made = f"{rounded_up(most.value - stock)} made by {words.time(made_by)}"
    settling = ", in time to settle" * bool(problem.settling(material))
    return f": {f'{number(stock)} from stock, and ' * (stock > AMOUNT_TOLERANCE)}{made}{settling}"


def _helps(reach: Reach, most: Finding) -> Iterator[str]:
    problem, name = most.model.problem, reach.order
    if not problem.for_makespan and (hours := reach.delay(problem, most.value)) is not None:
        yield f"A window that closes at least {number(ceil(hours * 100 - 1e-3) / 100)} h later."
    yield from _longer_horizon(reach, problem, most.value)
    for limit in [limit for limit in most.binding if limit.kind == "rival"][:MOST_RIVALS]:
        what_if = WhatIf(f"letting {limit.place} wait", waived=(limit,))
        if improves(most, after := what_if.tried(reach, problem)):
            yield _effect(problem, name, most, what_if, after)
    for what_if, after in remedies(reach, most):
        yield _effect(problem, name, most, what_if, after)


def _longer_horizon(reach: Reach, problem: Problem, now: float) -> Iterator[str]:
    order, words = problem.orders[reach.order], Words(problem.scenario)
    if order.window.high > problem.end:
        after = reach(problem.revised(horizon=order.window.high)).value
        if after > now + AMOUNT_TOLERANCE:
            gain = _gain(words, order.amount.low, now, after)
            yield f"A horizon that reaches {words.time(order.window.high)}: {gain}."


def _effect(problem: Problem, name: str, most: Finding, what_if: WhatIf, after: Finding) -> str:
    gain = _gain(Words(problem.scenario), problem.orders[name].amount.low, most.value, after.value)
    return f"{what_if.sentence}: {gain}."


def _gain(words: Words, need: float, before: float, after: float) -> str:
    if after >= need - AMOUNT_TOLERANCE:
        return "the whole order comes within reach"
    return f"{words.amount(after - before)} more within reach"


def _not_achieved(problem: Problem, name: str) -> Reason:
    words, need = Words(problem.scenario), problem.orders[name].amount.low
    closes = problem.loading_hours(name).high
    binds = (
        f"Nothing in the plant's rates, stocks and tanks rules it out: they allow all "
        f"{words.amount(need)} by {words.time(closes)}, beside what the other orders get. "
        "This schedule does not achieve it. Changeovers and most minimum runs were not examined."
    )
    news = (e for e in problem.scenario.events if problem.start < e.known and e.at < closes)
    if surprises := listed(map(words.event, news), 3):
        binds += f" It was still within reach after the news of {surprises}."
    return Reason("schedule", binds, (), {"wanted": need, "most": need, "by": closes})


def price_of_miss(scenario: Scenario, outcome: OrderOutcome) -> float:
    return outcome.short * scenario.costs.order_short + outcome.late * scenario.costs.late


def _not_worth_it(reach: Reach, problem: Problem) -> Reason | None:
    """Compares the least cost of the plant's work with the order met, and as short as it is."""
    outcome, words = reach.verdict.orders[reach.order], Words(problem.scenario)
    price = price_of_miss(problem.scenario, outcome)
    if problem.for_makespan or (price and not outcome.short):
        return None
    if not price:
        key = "order_short" if outcome.short else "late"
        binds = f"Nothing was found to rule it out, but missing it is free: costs.{key} is 0."
        return Reason("price", binds, [f"A price for costs.{key}."])
    # The LP settles most cases, as even all the fixed costs would not tip them.
    if _extra_cost(reach, problem, fixed=False) + sum(fixed_costs(problem.plant)) < price:
        return None
    if not price <= (extra := _extra_cost(reach, problem, fixed=True)) < inf:
        return None
    binds = (
        f"It appears cheaper to miss than to meet. The miss costs {number(price)}, and making and "
        f"lifting the last {words.amount(outcome.short)} is estimated to cost more."
    )
    even = extra / outcome.short
    helps = [f"A costs.order_short above about {number(even)} would make it worth meeting."]
    return Reason("price", binds, helps, {"break_even_price": even})


def _extra_cost(reach: Reach, problem: Problem, *, fixed: bool) -> float:
    model = reach.model(problem, most=FEW_BUCKETS)
    # What the others might lose is never a saving.
    model.program.charges[-1] *= problem.dearest
    if fixed:
        _add_fixed_costs(model, reach.order)
    need, costs = problem.orders[reach.order].amount.low, []
    for amount in (need - reach.verdict.orders[reach.order].short, need):
        model.program.at_least(model.lifted(reach.order), amount)
        costs.append(solved(model.program, reach.budget).cost)
    return costs[1] - costs[0]


def _add_fixed_costs(model: Aggregate, order: str) -> None:
    """What is paid at least once for using a unit, a mode or a tank."""
    problem, program = model.problem, model.program
    for rule in FIXED_COSTS:
        rule(model)
    for lift in model.lift_pipes(order):
        program.charge(problem.plant.tanks[lift.source].lift_cost, used := program.switch())
        program.at_most(model.moved([lift]), used * problem.orders[order].amount.high)
