"""The starts and the moves of the default method, and how promising each looks at first."""

from ..grid.prudence import petty_cost
from ..problem.problem import Problem
from ..search.candidates import Candidate
from ..search.neighbourhoods import troubles
from ..search.sketching import slots_needed
from .dives.booked import BookedDives, suits_booking
from .mending.repairs import Repairs
from .mip_steps import MipSteps
from .operators import Means, Operator, Step
from .pooling_steps import PoolingSteps, suits_few_slots
from .sequencing import FEW_MISSED, MOST_ORDERS, Sequencing, promise_of_sequencing
from .sequencing_starts import SequencingStarts

# Once one kind of step has proved itself on a plant, the other kind keeps this share of its weight.
OUTSIDER = 0.1
# Up to this many pipes, a dive takes so little time that it is always worth one.
FEW_PIPES = 40
# Up to this many orders, CP-SAT is worth a turn even where it is not the favourite.
FEW_ORDERS = 6
# While demand is missed, so many bookings of the ships are drawn before anything else is tried.
BOOKINGS = 3


class Portfolio:
    """One core's operators.

    It is `sequenced` while CP-SAT is the favourite: from the outset if its sketch sees all of the
    plant's difficulty, and until a dive meets demand that it could not.
    """

    def __init__(self, problem: Problem, means: Means, core: int) -> None:
        self.problem, self.core, self._promise = problem, core, promise_of_sequencing(problem)
        self.sequenced = self._promise == 1
        self.sequencing, self.mip = Sequencing(problem, means), MipSteps(problem, means)
        self._long_book = len(problem.orders) > MOST_ORDERS
        diving = BookedDives(
            problem, means, usual=not core or (self.sequenced and not self._long_book)
        )
        plain = not (problem.orders or problem.plant.is_discrete or problem.has_movements)
        self.afresh = Operator("CP-SAT", SequencingStarts(self.sequencing).next, self._sketched)
        self.tanks_first = Operator("MIP on the tanks", self.mip.tanks_first, lambda _: 4 * plain)
        self.dive = Operator("dive", diving.priced, self._dive_for_cost)
        self.dive_for_demand = Operator("dive for demand", diving.unpriced, self._dive_for_demand)
        # Where movements and starts have a price, an LP that ignores it dithers.
        demands = (problem.shipments or problem.dues) and not (core and problem.has_movements)
        self._first_dive = self.dive_for_demand if demands else self.dive
        self.campaigns = Operator("dive in campaigns", diving.in_campaigns, self._in_campaigns)
        self.pooling, few = PoolingSteps(problem, means, core), suits_few_slots(problem)
        self.few_slots = Operator("MIP on few slots", self.pooling.start, self.pooling.promise)
        self._books = suits_booking(problem) and not self.sequenced
        self.booked = Operator(
            "dive with ships booked", diving.booked, lambda _: (4 if few else 20) * self._books
        )
        self._rebooks = self._books and bool(problem.preferences.promised)
        self.rebooked = Operator(
            "dive with ships rebooked",
            diving.rebooked,
            lambda best: 5 * (self._rebooks and _in_trouble(best)),
        )
        area = Operator(
            "dive through an area", diving.area, lambda _: (8 if few else 25) * self._books
        )
        drawn = self._books and not few and bool(diving.receiving and problem.switched_lines)
        draws = Operator("MIP on the draws from pools", diving.draws, lambda _: 25 * drawn)
        self.repairs = Repairs(
            means, self.sequencing, diving, self.rebooked if self._rebooks else None
        )
        self.starts = [
            self.few_slots,
            self.booked,
            self.rebooked,
            self.campaigns,
            self.afresh,
            self.tanks_first,
            self.dive,
            self.dive_for_demand,
            Operator("dive from trouble", diving.from_trouble, self._dive_from_trouble),
            Operator("the best so far", Step, self._best_so_far),
        ]
        window = Operator("dive through a window", diving.window, lambda c: 8 if troubles(c) else 2)
        self._sequencing_moves, self._exact_moves = (
            self.sequencing.moves(),
            [*self.mip.moves(), *self.pooling.moves(), window, area, draws],
        )

    def moves(self) -> list[tuple[Operator, float]]:
        """Each with the share of its weight that it has for now."""
        self.mip.in_rests = self.sequenced
        sketched = 1.0 if self.sequenced else min(self._promise, 2 * OUTSIDER)
        # A MIP cannot be cut short, and one takes as long as a whole re-plan should.
        exact = OUTSIDER * (not self.problem.preferences.hasty) if self.sequenced else 1.0
        return [
            *((m, sketched) for m in self._sequencing_moves),
            *((m, exact) for m in self._exact_moves),
        ]

    def opening(self, leader: Candidate | None) -> Operator | None:
        """The start that has to have a turn before chance picks any."""
        # The first core moves on from a plan that works, and without one the second starts afresh,
        # unless a re-plan is in haste.
        mends = (
            _works(leader) and not (leader and leader.breaches)
            if self.core
            else _in_trouble(leader)
        )
        mends |= bool(self.core and self.problem.preferences.hasty)
        if self._rebooks and mends and not self.rebooked.tries:
            return self.rebooked
        if self.pooling.growing and not (self.core and self._books and not self.booked.tries):
            return self.few_slots
        # Without pools the rolling dives often do as well, so the first core keeps to them.
        books = self._books and (self.core or self.problem.pools.tanks)
        if books and (
            (_in_trouble(leader) and self.booked.tries < BOOKINGS) or not self.booked.tries
        ):
            return self.booked
        if (books and self.problem.pools.tanks) or self.few_slots.tries:
            return None
        if self.tanks_first.proven and not _in_trouble(leader):
            # The MIP sees all the way through, so only more slots can do better.
            return self.tanks_first
        due = self._sequenced_openings(leader) if self.sequenced else self._other_openings(leader)
        return next((start for start in due if not start.tries), None)

    def _sequenced_openings(self, leader: Candidate | None) -> list[Operator]:
        """Unless a schedule is nearly there, the second core dives, and on a long book both do."""
        nearly = leader and _works(leader) and len(troubles(leader)) <= 1 and leader.audit.feasible
        if self._long_book and not nearly:
            return [self._first_dive]
        if not self.core or nearly:
            return [self.afresh]
        quick = len(self.problem.plant.connections) <= FEW_PIPES
        return [self._first_dive, self.afresh] if quick else [self.afresh, self._first_dive]

    def _other_openings(self, leader: Candidate | None) -> list[Operator]:
        """First those that meet demand, and then one for cost."""
        due = [self.tanks_first] if self.tanks_first.prior(leader) else []
        if _in_trouble(leader) or self._first_dive is self.dive:
            due += [self._first_dive] if self.core or not due else []
        if self.core and self._is_small() and _in_trouble(leader):
            due.append(self.afresh)
        if not _misses_much(leader):
            due.append(self.dive if self.core or not self._in_campaigns(leader) else self.campaigns)
        return due

    def learn(self, sequenced: Candidate | None, leader: Candidate | None) -> None:
        """CP-SAT falls out of favour if its start misses demand that many slots can meet."""
        if not _in_trouble(sequenced):
            self.sequenced = self._promise == 1
        elif not _in_trouble(leader) and self._has_many_slots(leader):
            self.sequenced = False

    def follow(self, leader: Candidate | None) -> None:
        """With more orders than CP-SAT can start on, a dive that nearly works sets the course."""
        if self.sequenced and self._long_book and leader and len(troubles(leader)) <= FEW_MISSED:
            self.sequenced = not self._has_many_slots(leader)

    def _has_many_slots(self, leader: Candidate | None) -> bool:
        """More than CP-SAT's own schedules have, and than its moves do well on."""
        return bool(
            leader
            and len(self.sequencing.seen(leader).slots)
            > 1.5 * slots_needed(self.problem) + len(self.problem.eras)
        )

    def _is_small(self) -> bool:
        """Whether CP-SAT can afford slots for every lift."""
        return self._promise > OUTSIDER and len(self.problem.orders) <= FEW_ORDERS

    def _sketched(self, _: Candidate | None) -> float:
        return 2.0 if self.sequenced or self._is_small() else self._promise

    def _best_so_far(self, best: Candidate | None) -> float:
        return 2.0 * (_works(best) and not (self.sequenced and _in_trouble(best)))

    def _dive_for_cost(self, best: Candidate | None) -> float:
        return (0.3 if _misses_much(best) else 1.0 if _in_trouble(best) else 2.0) * (
            OUTSIDER**2 if self.sequenced else 1.0
        )

    def _in_campaigns(self, best: Candidate | None) -> float:
        problem = self.problem
        units = problem.plant.units.values()
        priced = (
            any(c.cost for u in units for c in u.changeovers.values()) or problem.plant.batch_units
        )
        fits = len(problem.plant.connections) + sum(len(u.modes) for u in units) <= 2 * FEW_PIPES
        return self._dive_for_cost(best) * bool(priced and fits and not problem.for_makespan)

    def _dive_for_demand(self, best: Candidate | None) -> float:
        return _in_trouble(best) * (OUTSIDER if self.sequenced else 1.0)

    def _dive_from_trouble(self, best: Candidate | None) -> float:
        return 3 * self._dive_for_demand(best) if best and _works(best) and troubles(best) else 0.0


def _in_trouble(best: Candidate | None) -> bool:
    return not best or not best.audit.feasible or bool(troubles(best))


def _misses_much(best: Candidate | None) -> bool:
    """Whether what it misses costs more than a few runs or changeovers would."""
    if not best or not best.audit.feasible:
        return True
    misses = ("order_short", "receipt_short", "late", "backorders")
    return sum(best.audit.costs.get(term, 0.0) for term in misses) > 5 * petty_cost(best.problem)


def _works(best: Candidate | None) -> bool:
    return bool(best and best.schedule.transfers)
