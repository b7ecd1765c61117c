"""Steps by MIP, which open part of the exact model. They suit any plant."""

from math import isclose

from ...network import Margins
from ..grid.prudence import Prudence
from ..models.detailed import Model
from ..models.outline import Opening, Outline, everything
from ..problem.problem import Problem
from ..rules.detailed_rules import build, build_apart, build_for_tanks
from ..rules.links import can_keep_own_clocks, linked
from ..search import neighbourhoods as reopen
from ..search.candidates import Candidate, better, gains, score_of
from ..search.grids import batch_times, fits_grid, has_tight_storage
from ..search.neighbourhoods import troubles
from ..search.overtaking import overtaken
from ..search.timing import decide, retime, timed
from ..search.unfolding import unfold
from ..solvers.linear import solve_linear
from .operators import Means, Operator, Step

# Free times make a MIP's LP weak, so they are opened only in outlines of up to so many slots.
FEW_SLOTS, SEVERAL_SLOTS = 5, 24
# A first window has about this many slots. It grows while the solver sees all the way through.
WINDOW_SLOTS, GROWTH = 10, 1.25
# Shipments that queue, and the movements that serve them, take about so many slots each.
SLOTS_PER_SHIPMENT = 5
# While windows gain nothing they get more work, up to this, and so come to be wider.
MOST_WINDOW_WORK = 4.0


class MipSteps:
    """With `in_rests`, resting tanks' lifts keep their own times on a grid too."""

    def __init__(self, problem: Problem, means: Means) -> None:
        self.problem, self.means, self.budget, self.random = problem, means, *means[:2]
        self.in_rests = False
        self._off_grid = bool(problem.plant.batch_units) and not fits_grid(problem)
        self._retimed: set[float] = set()
        self._steps = batch_times(problem)
        busy = SLOTS_PER_SHIPMENT * len(problem.shipments) * problem.has_movements
        share = min(0.25, 2 * WINDOW_SLOTS / max(len(self._steps), busy, 1))
        share = 1.0 if 0 < len(self._steps) <= 2 * WINDOW_SLOTS else share
        self._work = 1.0
        self._shares = {"all": share, "some": min(2 * share, 1.0)}
        self._tank_slots, self._free_slots = 2 + self.random.randrange(2), 5.0

    def moves(self) -> list[Operator]:
        several = len(self.problem.tied_units) > 1
        return [
            Operator("LP with each place's own times", self._apart, self._promise_apart),
            Operator("LP with overtaking", self._overtaking, self._promise_overtaking),
            Operator(
                "MIP on a window", self._window, lambda _: 20 if _is_exact(self.problem) else 5
            ),
            Operator(
                "MIP on some units",
                self._units,
                lambda c: several * (1 if troubles(c) or self.in_rests else 4),
            ),
            Operator(
                "MIP on all",
                self._all,
                lambda current: 3 * (len(current.outline.slots) <= FEW_SLOTS),
                thorough=True,
            ),
            Operator(
                "MIP on free slots",
                self._free_stretch,
                lambda c: self._promise_free(c),
            ),
        ]

    def tanks_first(self, leader: Candidate | None) -> Step:
        """Make the tanks' choices with the units' relaxed, and then the units'.

        Each try has more slots. One that only matches the leader is taken for a proof.
        """
        self._tank_slots += 1 + (self._tank_slots > 3)
        model = build_for_tanks(self.problem, reopen.blank(self.problem, self._tank_slots))
        if not (answer := solve_linear(model.program, self.means.grant(1.0))):
            return Step(None)
        outline = unfold(model, answer)
        found = retime(self.problem, outline, self.budget.grace())
        if score_of(found) <= answer.cost + 1e-4 * abs(answer.cost):
            matches = isclose(score_of(found), score_of(leader), rel_tol=1e-6)
            return Step(found, proven=answer.proven or matches)
        return Step(better(found, self._decide(outline.opened(everything), 1.0).found))

    def _promise_free(self, current: Candidate) -> float:
        if self._off_grid and len(current.outline.slots) <= SEVERAL_SLOTS:
            return 8.0
        return 1.5 * bool(self.problem.plant.batch_units and troubles(current))

    def _promise_apart(self, current: Candidate) -> float:
        return (3.0 if troubles(current) else 30.0) * (
            self._off_grid
            and current.score not in self._retimed
            and can_keep_own_clocks(self.problem)
        )

    def _apart(self, current: Candidate) -> Step:
        """On one clock, an event cannot overtake another even where they have nothing in common."""
        self._retimed.add(current.score)
        outline = linked(self.problem, current.outline, current.schedule)
        return Step(timed(self.problem, outline, self.budget.grace(), build_apart))

    def _promise_overtaking(self, current: Candidate) -> float:
        """It doubles the slots, which is dear where there are many with pools."""
        dear = self.problem.pools.tanks and len(current.outline.slots) > SEVERAL_SLOTS / 2
        promise = 1.0 if dear and not current.let_down else 15.0
        return promise * (self.problem.has_movements and current.score not in self._retimed)

    def _overtaking(self, current: Candidate) -> Step:
        self._retimed.add((found := overtaken(current, self.budget, self.random)).score)
        return Step(found)

    def _all(self, current: Candidate) -> Step:
        outline = reopen.throughout(current.outline, everything, self.means.spares(), self.random)
        return self._decide(outline, 1.5)

    def _free_stretch(self, current: Candidate) -> Step:
        count = max(round(self._free_slots + self.random.uniform(-1, 1)), 2)
        many = len(current.outline.slots) > SEVERAL_SLOTS
        until = reopen.window(current, self.problem.hours / 50, self.random)[1] if many else None
        outline = reopen.stretch(current.outline, count, self.means.spares(), self.random, until)
        step = self._decide(outline, 0.8, current)
        self._free_slots = min(max(self._free_slots + (0.5 if step.proven else -0.7), 2), 20)
        return step

    def _window(self, current: Candidate) -> Step:
        whole = self._shares["all"] >= 1 and not troubles(current)
        step = self._on_grid(current, "all", everything)
        return step._replace(optimal=whole and step.proven and _is_exact(self.problem))

    def _units(self, current: Candidate) -> Step:
        """One or two units, over a longer window. The second is one that shares a material."""
        units = self.problem.plant.units
        materials = {
            name: {m for mode in unit.modes.values() for m in (*mode.inputs, *mode.outputs)}
            for name, unit in units.items()
        }
        first = self.random.choice(list(units))
        second = self.random.choice([name for name in units if materials[name] & materials[first]])
        return self._on_grid(current, "some", reopen.of_units(self.problem, [first, second]))

    def _on_grid(self, current: Candidate, kind: str, opening: Opening) -> Step:
        problem, share = self.problem, self._shares[kind]
        few = problem.has_movements or len(current.outline.slots) <= SEVERAL_SLOTS / 2
        outline = current.outline if self.in_rests and few else current.traced(rests=False)
        stuck = self._steps and troubles(current) and self._work > GROWTH
        # What is missing may be a whole chain of batches: look further, at fewer of the steps.
        wider = self.random.choice((1, 3, 6)) if stuck else 1
        within = reopen.window(current, problem.hours * share * wider, self.random)
        steps = self._steps[:: min(wider, 3)]
        step = self._decide(
            reopen.on_grid(problem, outline, within, self.random, opening, steps),
            self._work,
            current,
        )
        gained = gains(current.score, score_of(step.found))
        self._work = 1.0 if gained else min(self._work * GROWTH, MOST_WINDOW_WORK)
        if wider == 1:
            self._shares[kind] = min(max(share * GROWTH ** (1 if step.proven else -1), 0.03), 1.0)
        return step

    def _decide(self, outline: Outline, work: float, current: Candidate | None = None) -> Step:
        """While demand is missed, getting work done sooner is a gain too: it makes room."""
        builder = _hastened if current and troubles(current) and not self.in_rests else build
        allowance, grace = self.means.grant(work), self.budget.grace()
        return Step(
            *decide(
                self.problem,
                outline,
                allowance,
                grace,
                not (self.in_rests and outline.rests),
                builder,
            )
        )


def _hastened(problem: Problem, outline: Outline) -> Model:
    Prudence(problem, 1.0).charge_delays(model := build(problem, outline))
    return model


def _is_exact(problem: Problem) -> bool:
    """Whether some best schedule lies on the grid: any other can be rounded down onto it."""
    plant = problem.plant
    simple = all(not tank.standing and len(tank.materials) == 1 for tank in plant.tanks.values())
    counted = any(tank.holding_cost for tank in plant.tanks.values())
    return (
        simple
        and bool(plant.batch_units)
        and not (plant.properties or plant.crudes or problem.preferences.promised or problem.pins)
        and problem.scenario.margins == Margins()
        and not (counted and not all(map(plant.is_instant, plant.connections)))
        and not (problem.has_flows or has_tight_storage(problem) or problem.has_movements)
        and not any(unit.batch for unit in problem.state.units.values())
        and fits_grid(problem)
    )
