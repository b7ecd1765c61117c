"""The aggregate model: totals over buckets of time, with no order of work within one.

It is a relaxation. So it serves as the look-ahead beyond a window, as the planning problem of the
decomposition and, with a bucket to each period, as a bound.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

from ...network import LevelCorrection, Outage, Pipe, YieldLoss
from ...network.plant import TIME_TOLERANCE
from ..models.flows import Flows, add_flows, share_hours, through
from ..problem.eras import Era
from ..problem.problem import UNMET_DEMAND, Problem
from ..solvers.budget import Allowance
from ..solvers.linear import solve_linear
from ..solvers.program import Program, Term, total

Account = tuple[str, str]


@dataclass
class Position:
    """Where the plant stands as the outlook begins. Period `first` is the next to close.

    `stocks` are by tank and material, `arriving` by account and period, and `had` by order or
    outlet, since the problem's own start. `inside` is what batches under way may yet release.
    """

    first: int
    stocks: dict[tuple[str, str], Term]
    owed: Mapping[Account, Term] = field(default_factory=dict)
    arriving: Mapping[tuple[Account, int], Term] = field(default_factory=dict)
    had: Mapping[str, Term] = field(default_factory=dict)
    inside: Mapping[tuple[str, str], float] = field(default_factory=dict)

    @classmethod
    def opening(cls, problem: Problem) -> "Position":
        state, plant = problem.state, problem.plant
        stocks: dict[tuple[str, str], Term] = {
            (name, tank.material or plant.tanks[name].materials[0]): tank.level
            for name, tank in state.tanks.items()
        }
        inside = {
            (name, material): unit.batch.size * share.high
            for name, unit in state.units.items()
            if unit.batch and unit.mode
            for material, share in plant.units[name].modes[unit.mode].outputs.items()
            if material not in unit.batch.released
        }
        return cls(problem.scenario.period_of(problem.start), stocks, inside=inside)


class Outlook:
    """Adds the buckets between `edges` to a program. `flows` and `levels` are by bucket.

    Under the makespan objective there is one bucket, whose `hours` are the cost. Unless `strict`,
    it makes two shortcuts that a bound may not: lateness is priced by amount, and no batch takes
    its feed before the stock is counted.
    """

    def __init__(
        self,
        program: Program,
        problem: Problem,
        position: Position,
        edges: Sequence[float],
        *,
        strict: bool = False,
        fill: float = 1.0,
    ) -> None:
        self.strict, self.fill = strict, fill
        self._ahead: dict[str, Term] = {}
        self.program, self.problem, self.position = program, problem, position
        self.buckets = list(pairwise([edges[0], edges[-1]] if problem.for_makespan else edges))
        self.flows: list[Flows] = []
        self.levels: list[dict[str, Term]] = []
        self.hours: Term = 0.0
        self._shortfalls: list[Term] = []
        self._stocks = dict(position.stocks)
        self._lifted: dict[str, list[Term]] = defaultdict(list)
        self._released: dict[tuple[str, str], list[Term]] = defaultdict(list)
        self._closings = self._periods_closing()
        charged = len(program.charges)
        for bucket, (start, end) in enumerate(self.buckets):
            self.hours = program.variable(0, end - start) if problem.for_makespan else end - start
            self.flows.append(flows := self._process(start, end))
            self._tanks(bucket, flows, self._lifts(start, end) | self._releases())
        self._markets()
        self._totals()
        if problem.for_makespan:
            program.charges[charged:] = [self.hours, total(self._shortfalls) * UNMET_DEMAND]

    def _periods_closing(self) -> list[list[int]]:
        ends, closings = self.problem.scenario.period_ends, [[] for _ in self.buckets]
        bucket = 0
        for period in range(self.position.first, len(ends) + 1):
            while self.buckets[bucket][1] < ends[period - 1] - TIME_TOLERANCE:
                bucket += 1
            closings[bucket].append(period)
        return closings

    def _process(self, start: float, end: float) -> Flows:
        """Units share out the hours that outages leave them. Batches are priced as `fill` full."""
        problem, program, scenario = self.problem, self.program, self.problem.scenario
        eras = [era for era in problem.eras if era.start < end and era.end > start]
        eras = eras or [problem.era_at(start)]
        factors = tuple(
            (name, max(era.factor(name) for era in eras))
            for name, _ in eras[0].factors
            if not any(b.duration_per_amount for b in problem.plant.units[name].batches.values())
        )
        era = Era(start, end, factors=factors)
        mode_hours = share_hours(program, problem, era, self.hours)
        for (name, label), hours in mode_hours.items():
            mode = problem.plant.units[name].modes[label]
            if mode.batch:
                full = mode.batch.hours(mode.batch.size.high)
                program.charge(mode.run_cost / (full * self.fill), hours)
        for name in dict.fromkeys(outage.target for outage in scenario.events_of(Outage)):
            left = sum(min(e.end, end) - max(e.start, start) for e in eras if name not in e.out)
            program.at_most(total(h for (unit, _), h in mode_hours.items() if unit == name), left)
        return add_flows(program, problem, era, self.hours, mode_hours, self._amount)

    def _amount(self, pipe: Pipe) -> Term:
        plant = self.problem.plant
        unwanted = pipe.target in plant.markets and pipe[1:] not in self.problem.dues
        unusable = plant.is_instant(pipe) and plant.needs_time(pipe)
        return 0.0 if unwanted or unusable else self.program.variable()

    def _lifts(self, start: float, end: float) -> Flows:
        """Lifts. One outside its window pays its share of the least that it is early or late."""
        problem, program, lifts = self.problem, self.program, {}
        for name, order in problem.orders.items():
            opens, closes = problem.loading_hours(name)
            straying = problem.costs.early * max(opens - end, 0) + problem.costs.late * max(
                start - closes, 0
            )
            for tank in problem.plant.lift_tanks(order.material) if end > order.arrival else ():
                lifts[Pipe(tank, name, order.material)] = amount = program.variable()
                program.charge(0.0 if self.strict else straying / order.amount.high, amount)
                self._lifted[name].append(amount)
        for name, tank in problem.plant.tanks.items():
            lifted = total(amount for pipe, amount in lifts.items() if pipe.source == name)
            program.at_most(lifted, self.hours * (tank.lift_rate or 0.0))
        return lifts

    def _releases(self) -> Flows:
        releases = {}
        for unit, material in self.position.inside:
            for pipe in (p for p in self.problem.pipes_from[unit] if p.material == material):
                releases[pipe] = self.program.variable()
                self._released[unit, material].append(releases[pipe])
        return releases

    def _tanks(self, bucket: int, flows: Flows, others: Flows) -> None:
        problem, program, plant = self.problem, self.program, self.problem.plant
        gains: dict[tuple[str, str], list[Term]] = defaultdict(list)
        for (source, target, material), amount in (*flows.items(), *others.items()):
            gains[source, material].append(amount * -1.0)
            gains[target, material].append(amount)
        self.levels.append({})
        for name, tank in plant.tanks.items():
            self._other_gains(name, *self.buckets[bucket], gains)
            least = min(tank.min_level, problem.state.tanks[name].level)
            ahead = self._taken_ahead(name, bucket, flows) if self.strict else 0.0
            room = tank.capacity + program.span(ahead)[1]
            stocks = [program.variable(0.0, room) for _ in tank.materials]
            for material, stock in zip(tank.materials, stocks, strict=True):
                before = self._stocks.get((name, material), 0.0)
                program.equal(stock, before + total(gains[name, material]))
                self._stocks[name, material] = stock
            self.levels[-1][name] = level = total(stocks) - ahead
            if least or len(stocks) > 1 or ahead != 0:
                program.within(least, level, tank.capacity)
            program.charge(tank.holding_cost * len(self._closings[bucket]), level)
            if self.buckets[bucket][1] >= problem.end:
                program.charge(problem.costs.full_tank / tank.capacity - tank.value, level)

    def _taken_ahead(self, name: str, bucket: int, flows: Flows) -> Term:
        """What the next bucket's first batches have taken from a tank as this one closes."""
        units = self.problem.plant.batch_units
        pipes = [pipe for pipe in self.problem.pipes_from[name] if pipe.target in units]
        self.program.at_most(self._ahead.get(name, 0.0), through(flows, pipes))
        sizes = (max(b.size.high for b in units[p.target].batches.values()) for p in pipes)
        most = sum(sizes) if bucket + 1 < len(self.buckets) else 0.0
        self._ahead[name] = self.program.variable(0.0, most)
        return self._ahead[name]

    def _other_gains(
        self, name: str, start: float, end: float, gains: dict[tuple[str, str], list[Term]]
    ) -> None:
        """Downgrades, and gauge readings, which a tank's limits may cut down to nothing."""
        materials = self.problem.plant.tanks[name].materials
        for held in materials:
            for new in (new for new in materials if self.problem.plant.may_downgrade(held, new)):
                gains[name, new].append(amount := self.program.variable())
                gains[name, held].append(amount * -1.0)
            for event in self.problem.scenario.events_of(LevelCorrection, name):
                if start < event.at <= end:
                    gains[name, held].append(self.program.variable(*sorted((0.0, event.by))))

    def _markets(self) -> None:
        problem, program, position = self.problem, self.program, self.position
        buckets = {period: b for b, periods in enumerate(self._closings) for period in periods}
        for account, dues in problem.dues.items():
            arrivals: dict[int | None, list[Term]] = defaultdict(list)
            for lane in (p for p in problem.pipes_into[account[0]] if p.material == account[1]):
                for flows, periods in zip(self.flows, self._closings, strict=True):
                    arrives = buckets.get(problem.arrival(lane, periods[0])) if periods else None
                    arrivals[arrives].append(flows[lane])
            # What arrives too late to count is still no more than is owed.
            owed = position.owed.get(account, 0.0)
            price = problem.plant.markets[account[0]].backorder_cost.get(account[1], 0.0)
            for bucket, periods in enumerate(self._closings):
                due = total(dues[p] - position.arriving.get((account, p), 0.0) for p in periods)
                left = program.variable()
                program.equal(left, owed + due - total(arrivals[bucket]))
                program.charge(price * len(periods), left)
                owed = left
            program.at_most(total(arrivals[None]), owed)
            self._shortfalls.append(owed)

    def _totals(self) -> None:
        problem, program, had = self.problem, self.program, self.position.had
        for name, order in problem.orders.items():
            short, over = program.variable(), program.variable()
            lifted = total(self._lifted[name]) + had.get(name, 0.0)
            program.within(order.amount.low, lifted + short - over, order.amount.high)
            program.charge(problem.costs.order_short, short)
            program.charge(problem.costs.order_over, over)
            self._shortfalls.append(short)
        for name, wanted in problem.wanted.items():
            short = program.variable()
            delivered = total(through(flows, problem.pipes_into[name]) for flows in self.flows)
            program.at_least(delivered + had.get(name, 0.0) + short, wanted)
            program.charge(problem.costs.outlet_short, short)
            self._shortfalls.append(short)
        for key, amounts in self._released.items():
            program.at_most(total(amounts), self.position.inside[key])


def by_period(program: Program, problem: Problem, *, strict: bool = False) -> Outlook:
    """The outlook from the problem's own start, with a bucket for each period."""
    position = Position.opening(problem)
    edges = [problem.start, *problem.scenario.period_ends[position.first - 1 :]]
    edges = list(accumulate(edges, max))
    return Outlook(program, problem, position, edges, strict=strict)


def lower_bound(problem: Problem, allowance: Allowance) -> float | None:
    """A cost or makespan that no schedule beats; None where the outlook is no relaxation."""
    plant, scenario = problem.plant, problem.scenario
    direct = any(all(end in plant.batch_units for end in pipe[:2]) for pipe in plant.connections)
    if scenario.events_of(YieldLoss) or (direct and len(scenario.period_ends) > 1):
        return None
    outlook = by_period(program := Program(), problem.for_bound(), strict=True)
    answer = solve_linear(program, allowance)
    if not (answer and answer.proven):
        return None
    if not problem.for_makespan:
        return answer.cost
    return problem.start + answer[outlook.hours] if answer[outlook.hours] > 0 else None
