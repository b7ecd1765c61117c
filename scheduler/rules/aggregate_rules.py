"""The rules of the aggregate model, and the model for each purpose."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate
from math import inf

from ...network import Mode, OrderChange, Outage, Range, ReceiptChange, Spec, YieldLoss
from ..models.aggregate import Aggregate, NamedLimit, PlantPosition, Purpose
from ..problem.problem import Problem
from ..problem.views import with_modes
from ..solvers.program import Program
from .demand.demurrage import aggregate_demurrage
from .demand.lifts import aggregate_lifts
from .demand.loading import aggregate_loading
from .demand.makespan import aggregate_makespan
from .demand.markets import aggregate_markets
from .demand.orders import aggregate_orders
from .demand.outlets import aggregate_allowances, aggregate_outlets
from .demand.shipments import aggregate_shipment_rates
from .mixing import aggregate_mixing
from .movements import aggregate_lines, aggregate_movements
from .pins import aggregate_pins
from .resources import aggregate_resources
from .tanks.closing import aggregate_closing
from .tanks.levels import aggregate_holding, aggregate_levels
from .tanks.services import aggregate_services
from .tanks.standing import aggregate_settling
from .units.batches import aggregate_batches, aggregate_work_in_process, with_buffers
from .units.changeovers import aggregate_changeovers, aggregate_cleanings
from .units.must_run import aggregate_must_run
from .units.rates import aggregate_rates
from .units.run_costs import aggregate_run_costs
from .units.starts import aggregate_min_down, aggregate_starts
from .units.use_costs import aggregate_tank_use, aggregate_unit_use

PRICED, PROOFS = Purpose.ESTIMATE | Purpose.BOUND, Purpose.BOUND | Purpose.EXPLANATION
# Waived, it leaves each stream free to be the best that it can ever be.
MIXING = NamedLimit("mixing", "")
# In order: flows, then the stocks that they leave, then demand.
AGGREGATE_RULES: Sequence[tuple[Callable[[Aggregate], None], Purpose]] = (
    (aggregate_rates, PRICED | PROOFS),
    (aggregate_must_run, PRICED),
    (aggregate_min_down, PRICED | PROOFS),
    (aggregate_batches, PRICED | PROOFS),
    (aggregate_work_in_process, PROOFS),
    (aggregate_lifts, PRICED | PROOFS),
    (aggregate_shipment_rates, PRICED | PROOFS),
    (aggregate_lines, PRICED | PROOFS),
    (aggregate_allowances, PRICED | PROOFS),
    (aggregate_resources, PRICED | PROOFS),
    (aggregate_pins, PRICED | PROOFS),
    (aggregate_levels, PRICED | PROOFS),
    (aggregate_mixing, PRICED | PROOFS),
    (aggregate_holding, PRICED),
    (aggregate_closing, PRICED),
    (aggregate_settling, PRICED | PROOFS),
    (aggregate_loading, Purpose.BOUND),
    (aggregate_markets, PRICED | PROOFS),
    (aggregate_orders, PRICED),
    (aggregate_outlets, PRICED),
    (aggregate_makespan, PRICED),
    (aggregate_cleanings, Purpose.ESTIMATE),
)
# These need whole numbers, and make the model a MIP where the plant has such costs.
FIXED_COSTS = (
    aggregate_unit_use,
    aggregate_starts,
    aggregate_tank_use,
    aggregate_services,
    aggregate_changeovers,
    aggregate_cleanings,
    aggregate_run_costs,
    aggregate_movements,
    aggregate_demurrage,
)


def for_estimate(
    program: Program,
    problem: Problem,
    position: PlantPosition,
    edges: Sequence[float],
    fill: float = 1.0,
    windows: Mapping[str, Range] | None = None,
) -> Aggregate:
    """Adds to a program the likely cost from a position on. Batches are priced as `fill` full."""
    edges = [edges[0], edges[-1]] if problem.for_makespan else edges
    windows = problem.windows if windows is None else windows
    model = Aggregate(program, problem, Purpose.ESTIMATE, position, edges, windows)
    model.fill = fill
    return _with_rules(model)


def for_bound(problem: Problem, edges: Sequence[float], *, loading: bool = False) -> Aggregate:
    """No schedule costs less, if the problem `is_relaxed` and every era starts at an edge.

    The rows for `loading` make it tighter where time is short, and slower everywhere.
    """
    problem = with_buffers(problem.preferring(lenient=True) if problem.has_qualities else problem)
    windows = {name: _priced_window(problem, name) for name in problem.scenario.shipments}
    position = PlantPosition.opening(problem)
    model = Aggregate(Program(), problem, Purpose.BOUND, position, edges, windows)
    _with_rules(model, but=None if loading else aggregate_loading)
    for rule in () if problem.for_makespan else FIXED_COSTS:
        rule(model)
    return model


def for_explanation(
    problem: Problem,
    edges: Sequence[float],
    windows: Mapping[str, Range],
    waived: Collection[NamedLimit] = (),
) -> Aggregate:
    """Each order in `windows` may be lifted in its hours there. Nothing is asked of it yet.

    A pool that cannot be followed counts at its best, or the model would rule out true schedules.
    """
    problem = with_buffers(_without_specs(problem, waived))
    problem = problem if problem.preferences.hopeful else problem.preferring(hopeful=True)
    purpose, position = Purpose.EXPLANATION, PlantPosition.opening(problem)
    model = Aggregate(Program(), problem, purpose, position, edges, windows, waived)
    return _with_rules(model, but=aggregate_mixing if MIXING in waived else None)


def _without_specs(problem: Problem, waived: Collection[NamedLimit]) -> Problem:
    """Specs narrow down what streams can be, so one that is waived has to leave the plant."""
    plant = problem.plant
    for kind, place, what in waived:
        if kind == "spec":
            own = plant.materials[place]
            own = replace(own, specs=_but(own.specs, what))
            plant = replace(plant, materials={**plant.materials, place: own})
        elif kind == "feed_spec":
            plant = with_modes(plant, partial(_without_feed_spec, what), place)
    return problem if plant is problem.plant else problem.revised(plant=plant)


def _without_feed_spec(quality: str, mode: Mode) -> Mode:
    return replace(mode, feed_specs=_but(mode.feed_specs, quality))


def _but(specs: Mapping[str, Spec], quality: str) -> dict[str, Spec]:
    return {name: spec for name, spec in specs.items() if name != quality}


def period_edges(problem: Problem) -> list[float]:
    """A bucket for each period. One that closes at the very start gets a bucket of no length."""
    ends = problem.scenario.period_ends[problem.scenario.period_of(problem.start) - 1 :]
    return list(accumulate([problem.start, *ends], max))


def is_relaxed(problem: Problem) -> bool:
    """Whether every schedule fits the model. It cannot follow all that events do."""
    scenario = problem.scenario
    forms = [*scenario.orders.items(), *scenario.receipts.items()]
    forms += [(event.target, event.order) for event in scenario.events_of(OrderChange)]
    forms += [(event.target, event.receipt) for event in scenario.events_of(ReceiptChange)]
    terms = {
        (name, one.material, one.tanks, one.rate, one.after, *one.uses.items())
        for name, one in forms
    }
    losses = [
        *scenario.events_of(YieldLoss),
        *(e for e in scenario.events_of(Outage) if e.loses_batch),
    ]
    spoiled = any(e.target in problem.plant.batch_units and e.end > problem.start for e in losses)
    return len(terms) <= len(scenario.shipments) and not spoiled


def _with_rules(model: Aggregate, but: Callable[[Aggregate], None] | None = None) -> Aggregate:
    for rule, purposes in AGGREGATE_RULES:
        if model.purpose in purposes and rule is not but:
            rule(model)
    return model


def _priced_window(problem: Problem, name: str) -> Range:
    """The audit does not hold a lift to a window that was not yet known, nor price one twice."""
    order = problem.shipments.get(name)
    unknown = any(e.target == name and e.known > problem.start for e in problem.scenario.events)
    begun = problem.state.progress(name).first_start is not None
    free = unknown or begun or (order and order.cancelled < inf)
    return order.window if order and not free else Range(-inf, inf)
