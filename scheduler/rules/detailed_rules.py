"""The lists of rules, and the models that are built from them."""

from collections.abc import Callable

from ..models.detailed import Model, Sketch
from ..models.outline import Outline
from ..problem.problem import Problem
from .calm import charge_changes
from .demand.calls import add_calls
from .demand.coverage import add_coverage
from .demand.lifts import add_lifts
from .demand.makespan import add_makespan
from .demand.markets import add_markets
from .demand.orders import add_orders
from .demand.outlets import add_allowances, add_outlets, add_racks
from .demand.receipts import add_receipts
from .demand.rests import add_rests
from .demand.shipments import add_shipment_terms
from .line_ups import add_line_ups
from .links import add_instant_links, add_link_inequalities, can_keep_own_clocks, own_clocks
from .margins import add_margins
from .mixing import add_mixing
from .movements import add_line_terms, add_movements
from .pins import add_pins
from .resources import add_resources
from .tanks.cargoes import add_cargoes
from .tanks.closing import add_closing
from .tanks.levels import add_levels
from .tanks.services import add_service_changes, add_services
from .tanks.specs import add_specs
from .tanks.standing import add_standing, add_standing_stocks
from .tanks.symmetry import break_symmetry
from .units.batches import add_batches
from .units.changeovers import add_changeovers
from .units.min_run import add_min_runs
from .units.modes import add_modes
from .units.must_run import add_must_run
from .units.rate_changes import add_rate_changes
from .units.rates import add_rates
from .units.run_costs import add_run_costs
from .units.sources import add_sources
from .units.starts import add_starts
from .units.use_costs import add_use_costs
from .valves import add_instant_valves, add_valves

# A rule may use the terms that those before it have made.
DETAILED_RULES: tuple[Callable[[Model], None], ...] = (
    add_makespan,
    add_modes,
    add_run_costs,
    add_must_run,
    add_min_runs,
    add_starts,
    add_batches,
    add_changeovers,
    add_valves,
    add_services,
    add_movements,
    add_rates,
    add_sources,
    add_rate_changes,
    add_markets,
    add_line_terms,
    add_instant_valves,
    add_instant_links,
    add_lifts,
    add_rests,
    add_receipts,
    add_shipment_terms,
    add_resources,
    add_standing,
    add_levels,
    add_closing,
    add_standing_stocks,
    add_service_changes,
    add_specs,
    add_cargoes,
    add_mixing,
    add_use_costs,
    add_orders,
    add_calls,
    add_outlets,
    add_racks,
    add_allowances,
    add_pins,
    add_margins,
    charge_changes,
    add_coverage,
    add_line_ups,
    add_link_inequalities,
    break_symmetry,
)


def with_rules(model: Model, but: Callable[[Model], None] | None = None) -> Model:
    for rule in (rule for rule in DETAILED_RULES if rule is not but):
        rule(model)
    if model.problem.for_makespan:
        model.program.charges = [model.makespan]
    model.program.charges += model.penalties
    return model


def build(problem: Problem, outline: Outline) -> Model:
    """The whole plant's model of an outline."""
    return with_rules(Model(problem, outline))


def build_event_points(problem: Problem, outline: Outline, tightened: bool = False) -> Model:
    """The same, with event points of each place's own or, with instants, of each site's."""
    by_site = problem.instant_pipes and can_keep_own_clocks(problem)
    keepers = problem.sites if by_site else own_clocks(problem)
    return with_rules(Model(problem, outline, keepers=keepers, tightened=tightened))


def build_apart(problem: Problem, outline: Outline) -> Model:
    """The same, in which only what happens at one place has to stay in order."""
    return with_rules(Model(problem, outline, keepers=own_clocks(problem), tightened=False))


def build_sketch(problem: Problem, outline: Outline, sketch: Sketch) -> Model:
    """The model for CP-SAT: the lift tanks and their feeders, inside the envelope."""
    return with_rules(Model(problem, outline, sketch=sketch, places=sketch.envelope.places))


def build_for_tanks(problem: Problem, outline: Outline) -> Model:
    """A relaxation in which only the tanks make choices, and units share out each slot freely."""
    places = frozenset(problem.flowsheet.graph).difference(problem.plant.units)
    return with_rules(Model(problem, outline, places=places))
