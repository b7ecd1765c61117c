"""Dives with the ships' hours settled, for plants whose ships queue and whose units run on."""

from dataclasses import replace

from ....network import Schedule
from ...grid.prudence import Prudence, petty_cost
from ...models.detailed import Model
from ...models.outline import Choice, Outline, nothing
from ...models.reading import read_schedule
from ...models.tracing import trace
from ...problem.problem import Problem
from ...problem.views import dear_to_stop, with_modes
from ...rules.detailed_rules import build
from ...search.booking import Booking, around_shipments, booked_grid, booking
from ...search.candidates import Candidate, better
from ...search.neighbourhoods import window
from ...search.pooling.correction import linearised
from ...search.pooling.slates import as_slated, promised_slate, receiving_pools, slate, suits_slates
from ...search.timing import retime
from ...solvers.diving import dive
from ...solvers.linear import solve_linear
from ...solvers.program import Sum, literal
from ..operators import Means, Step
from .rolling import DivingSteps

# The share of the dives through a pool's area that choose its fills anew, with the mixing relaxed.
REFILLS = 0.2
# With more shipments than this, a dive through the whole horizon takes too long.
MOST_BOOKED = 24
# Keeping one choice of a plan throughout earns a dive so many petty costs. More is calmer, and
# keeps more that no longer pays. With the first figure an LP leaves few choices in doubt.
FIRST_LOYALTY, LOYALTY = 25.0, 1.0
# What only settles a tie is priced at this share of a petty cost.
TIE_BREAK = 0.01
# The work of a MIP on the draws from pools.
DRAWS_WORK = 1.0


def suits_booking(problem: Problem) -> bool:
    """Shipments that queue gain by it, and cargoes that go into pools need it."""
    queues = problem.with_terms and (len(problem.shipments) <= MOST_BOOKED or problem.pools.tanks)
    flows = problem.plant.continuous_units and not problem.instant_pipes
    return bool(flows and (queues or receiving_pools(problem)))


class BookedDives(DivingSteps):
    """A first dive gives cuts no swing. That makes its LPs quicker, and leaves retiming some."""

    def __init__(self, problem: Problem, means: Means, usual: bool) -> None:
        super().__init__(problem, means, usual)
        self._stiff, self._share, self._tried = problem, 0.5, list[Booking]()
        self.receiving = receiving_pools(problem)
        if problem.plant.crudes:
            plant = with_modes(problem.plant, lambda mode: replace(mode, swing=0.0))
            self._stiff = problem.revised(plant=plant)

    def booked(self, _: Candidate | None) -> Step:
        """One dive through the whole horizon, with the ships' hours drawn beforehand."""
        haste = self.random.choice((0.0, 0.0, 0.3))
        model = self._slated(booking(self._stiff, self.random), None)
        return Step(self._mended(self._dived(model, haste)) if model else None)

    def rebooked(self, _: Candidate | None) -> Step:
        """The same, with the promised plan's hours, tanks and line-ups as far as they will do.

        If holding to them lets demand down, or has been tried, the cargoes' tanks are chosen anew.
        """
        problem = self.problem
        kept = (problem.preferences.promised or Schedule()).between(problem.start, problem.end)
        hours, outline = booking(problem, self.random, kept), trace(problem, kept, rests=False)
        self.means.keep(
            found := None if hours in self._tried else self._as_promised(hours, outline)
        )
        self._tried.append(hours)
        if (found and found.audit.feasible and not found.new_losses) or self.budget.cut_off:
            return Step(found)
        if not (model := self._slated(hours, kept)):
            return Step(found)
        _favour(model, outline, LOYALTY)
        return Step(better(found, self._mended(self._dived(model, 0.0, loyal=True))))

    def _as_promised(self, hours: Booking, kept: Outline) -> Candidate | None:
        """With each cargo in its promised tanks. No events overtake one another afterwards."""
        problem = self._stiff
        outline = booked_grid(problem, hours)
        if not suits_slates(problem):
            model = build(problem, outline)
        elif plan := promised_slate(problem, hours, kept.traced_from):
            model = linearised(problem, as_slated(problem, outline, plan))
        else:
            return None
        _favour(model, kept, FIRST_LOYALTY)
        if not (schedule := self._dived(model, 0.0, loyal=True)):
            return None
        found, outline = self._judged(schedule)
        return better(found, retime(self.problem, outline, self.budget.rest()))

    def _slated(self, hours: Booking, kept: Schedule | None) -> Model | None:
        problem = self._stiff
        outline = booked_grid(problem, hours)
        if not suits_slates(problem):
            return build(problem, outline)
        plan = slate(problem, hours, self.budget, self.random, kept)
        if not plan or self.budget.cut_off:
            return None
        return linearised(problem, as_slated(problem, outline, plan))

    def area(self, current: Candidate) -> Step:
        """One dive through what a unit or two and their tanks do, with the ships as they are."""
        problem, random, places = self.problem, self.random, self._area()
        outline = around_shipments(problem, current.traced(rests=False), places, random)
        if not places.isdisjoint(self.receiving) and random.random() < REFILLS:
            return Step(self._mended(self._dived(build(problem, outline), 0.0)))
        return Step(self._with_same_fills(outline))

    def draws(self, current: Candidate) -> Step:
        """A MIP on what the pools give, and to which units, for a part of the horizon."""
        problem, random, pools = self.problem, self.random, self.receiving
        start, end = window(current, self._share * problem.hours, random)
        outline = around_shipments(problem, current.traced(rests=False), pools, random)
        slots = (
            s if start < s.end and s.start < end else replace(s, is_open=nothing)
            for s in outline.slots
        )
        outline = replace(outline, slots=tuple(slots)).closed(self._is_fill)
        model = linearised(problem, outline)
        answer = solve_linear(model.program, self.means.grant(DRAWS_WORK), 5e-4, brief=True)
        self._share = min(max(self._share * (1.25 if answer.proven else 0.8), 0.15), 1.0)
        return Step(self._retimed(read_schedule(model, answer)) if answer else None)

    def _area(self) -> set[str]:
        problem, random, graph = self.problem, self.random, self.problem.flowsheet.graph
        units = random.choices(list(problem.plant.units), k=random.choice((1, 1, 2)))
        up, down = graph.predecessors, graph.successors
        sides = random.choice(([up], [down], [up, down]))
        places = {*units, *(problem.leaders[name] for name in units)}
        return places | {place for name in units for side in sides for place in side(name)}

    def _with_same_fills(self, outline: Outline) -> Candidate | None:
        """Pools that get the same cargoes hold much the same, so their mixing is nearly linear."""
        schedule = self._dived(linearised(self.problem, outline.closed(self._is_fill)), 0.0)
        return schedule and self._retimed(schedule)

    def _is_fill(self, choice: Choice) -> bool:
        return choice.kind in ("fill", "receive") and choice.place in self.receiving

    def _dived(self, model: Model, haste: float, *, loyal: bool = False) -> Schedule | None:
        """Once each ship has its tank, the LP knows when the others must take the rundown.

        Blenders go as early, or it would count on blends that are too small for any slot. A `loyal`
        dive is led by a plan that may no longer work, so it goes back where that costs demand.
        """
        (prudence := Prudence(self.problem, haste)).charge_delays(model)
        _take_tanks_in_turn(model)
        unbroken = _never_stopping(model)
        turns = model.turns()
        blenders = [
            name for name, unit in model.problem.plant.continuous_units.items() if unit.blender
        ]
        first = [one.used for one in (*model.lifts, *model.discharges)]
        first += [model.running(slot, name) for name in blenders for slot in model.slots]
        for column in {literal(switch) for switch in first if isinstance(switch, Sum)}:
            turns[column] -= len(model.points)
        turns |= dict.fromkeys(unbroken, -2 * len(model.points))
        missed = model.missed if loyal else None
        answer = dive(model.program, self.budget, turns, prudence.doubted, missed, priced=loyal)
        return read_schedule(model, answer) if answer else None

    def _mended(self, schedule: Schedule | None) -> Candidate | None:
        """Retimed. If its mixing cannot be restored, the draws from pools are chosen anew."""
        if not schedule:
            return None
        problem, pools = self.problem, self.problem.pools.tanks
        found = self._retimed(schedule)
        if found or not pools or problem.instant_pipes or self.budget.cut_off:
            return found
        users = problem.pools.users
        places = {*pools, *users, *(problem.leaders.get(name, name) for name in users)}
        outline = trace(problem, schedule, rests=False)
        return self._with_same_fills(around_shipments(problem, outline, places, self.random))


def _never_stopping(model: Model) -> list[int]:
    """For each unit that is dear to stop, a switch that keeps it running throughout.

    An LP runs a unit in part, and so does not see a stop coming until it is too late to avoid.
    """
    columns = []
    for name in dear_to_stop(model.problem):
        running = [model.running(slot, name) for slot in model.slots]
        if open_ones := [switch for switch in running if isinstance(switch, Sum)]:
            columns.append(literal(always := model.program.switch()))
            model.program.charge(-TIE_BREAK * petty_cost(model.problem), always)
            for switch in open_ones:
                model.program.at_most(always, switch)
    return columns


def _take_tanks_in_turn(model: Model) -> None:
    """A rundown that has a choice of tanks would otherwise flip between them from slot to slot."""
    problem, times = model.problem, model.timeline.earliest
    price = TIE_BREAK * petty_cost(problem) / (problem.typical_amount * problem.hours)
    for name in problem.plant.continuous_units:
        for rank, pipe in enumerate(problem.pipes_from[name]):
            if pipe.target in problem.plant.tanks and problem.plant.tanks[pipe.target].standing:
                for time, flows in zip(times, model.flows, strict=False):
                    model.program.charge(price * rank * (time - problem.start), flows[pipe])


def _favour(model: Model, kept: Outline, loyalty: float) -> None:
    """Each open choice earns a little for the hours in which another outline makes it."""
    price = loyalty * petty_cost(model.problem) / model.problem.hours
    for slot, choices in zip(model.outline.slots, model.choices, strict=True):
        for old in kept.slots:
            hours = min(slot.end, old.end) - max(slot.start, old.start)
            for choice in sorted(old.chosen) if hours > 0 else ():
                model.program.charge(-price * hours, choices.get(choice, 0.0))
