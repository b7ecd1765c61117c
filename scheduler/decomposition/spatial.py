"""Cut at intermediate tanks, and solve from the products upstream (Shah 2015, chapter 3)."""

from dataclasses import replace
from random import Random

from ...network import Schedule
from ..models.detailed import Model
from ..models.flows import through
from ..models.outline import Choice, Outline, TimeSlot
from ..problem.magnitudes import UNMET_DEMAND
from ..problem.problem import Problem
from ..search.candidates import better, gains, score_of
from ..search.incumbent import Incumbent
from ..search.timing import retime
from ..solvers.budget import Budget
from ..solvers.cores import in_parallel
from ..solvers.program import total
from .splitting.cuts import Places, independent_groups, stages
from .splitting.joining import imposed, join, side_by_side
from .splitting.parts import cut_out, links_between
from .splitting.preprocessing import downstream_part
from .splitting.subproblem import NO_ANSWER, UNSOLVED, Solved, Subproblem

# One stage's solve gets this share of the budget, up to a most. More leaves less for the others.
STAGE_SHARE, MOST_STAGE_WORK = 0.15, 8.0
# More pieces to a pause give upstream units more freedom, and larger models.
MOST_PIECES = 4


def spatial(problem: Problem, budget: Budget, seed: int, incumbent: Incumbent) -> str | None:
    """Upstream stages get more slots for each of the last stage's, until that stops helping."""
    last, *earlier = stages(problem)
    random, work = Random(seed), min(budget.left * STAGE_SHARE, MOST_STAGE_WORK)
    groups = independent_groups(problem, last)
    parts = [Subproblem(downstream_part(problem, own), budget, random, work) for own in groups]
    solved = [answer for answer in in_parallel(Subproblem.solve_afresh, parts) if answer]
    if len(solved) < len(parts):
        incumbent.log(NO_ANSWER, None)
        return UNSOLVED
    costs = [part.answer.cost for part in solved]
    incumbent.log("stage 1", None, value=max(costs) if problem.for_makespan else sum(costs))
    best = stopped_by = None
    for pieces in range(2, MOST_PIECES + 1):
        (outline, schedule), done = side_by_side(problem, solved), last
        for places in earlier:
            stage = UpstreamStage(problem, places, done, outline, schedule, pieces)
            part = Subproblem(stage.part, budget, random, work)
            supplied = part.solve(stage.outline, stage.add_demands)
            if not supplied:
                incumbent.log(NO_ANSWER, None)
                stopped_by = UNSOLVED
                break
            outline, schedule, done = stage.joined(supplied), supplied.schedule, done + places
        else:
            found = retime(problem, outline, budget.grace())
            incumbent.post(found, f"{len(earlier) + 1} stages joined")
            incumbent.log(f"all stages, {pieces} upstream slots in each pause", found)
            if best and best.audit.feasible and not gains(best.score, score_of(found)):
                return None
            best, stopped_by = better(best, found), None
        if budget.spent_by:
            break
    return stopped_by


class UpstreamStage:
    """An upstream stage, which must give its tanks what the stages already solved draw from them.

    Its slots are those of the solved stages. Where those stand idle, each is cut in `pieces`.
    """

    def __init__(
        self,
        problem: Problem,
        places: Places,
        done: Places,
        later: Outline,
        drawn: Schedule,
        pieces: int,
    ) -> None:
        self.problem, self.done, self.drawn, self.later = problem, done, drawn, later
        cut = links_between(problem, places, done)
        self.shared = tuple(dict.fromkeys(link.target for link in cut))
        self.part = cut_out(problem, places + self.shared, with_orders=False)
        onward = tuple(name for name in done if name not in self.shared)
        self.links = links_between(problem, self.shared, onward)
        self.parents: list[int] = []
        slots: list[TimeSlot] = []
        for index, slot in enumerate(later.slots):
            count = pieces if self._is_pause(slot) else 1
            self.parents += [index] * count
            slots += [slot, *[later.later_part(problem, slot)] * (count - 1)]
        self.pieces = replace(later, slots=tuple(slots))
        self.outline = imposed(self.part, slots, self._is_open)

    def _is_pause(self, slot: TimeSlot) -> bool:
        useful = not self.problem.for_makespan or Choice("deliver") in slot.chosen
        return useful and not any(choice.kind == "duty" for choice in slot.chosen)

    def _is_open(self, choice: Choice) -> bool:
        own = choice.place not in self.shared and choice.kind != "deliver"
        return own or choice.kind == "fill"

    def add_demands(self, model: Model) -> None:
        """Each slot's draws are made in full, no faster than planned. A slot may run late."""
        program, problem = model.program, self.problem
        delay = program.variable()
        program.charge(0.0 if problem.for_makespan else problem.costs.late, delay)
        for parent, slot in enumerate(self.later.slots):
            own = [index for index, other in enumerate(self.parents) if other == parent]
            rows = self.drawn.between(slot.start, slot.end).transfers
            for link, pipes in self.links.items():
                wanted = round(sum(row.amount for row in rows if row.pipe in pipes), 5)
                rate = wanted and wanted / (slot.end - slot.start)
                flows = [through(model.flows[n], self.part.pipes_into[link.outlet]) for n in own]
                for index, flow in zip(own, flows, strict=True):
                    program.at_most(flow, model.hours[index] * rate)
                short = program.variable()
                program.equal(total(flows) + short, wanted)
                program.charge(max(UNMET_DEMAND, problem.costs.order_short), short)
                if wanted:
                    program.at_most(model.times[own[-1] + 1], slot.end + delay)
                    program.at_most(model.times[own[-1] + 1], model.makespan)

    def joined(self, supplied: Solved) -> Outline:
        """The solved stages' line-ups and this one's, at this one's times."""
        upstream = supplied.outline
        slots = []
        for later, own in zip(self.pieces.slots, upstream.slots, strict=True):
            planned = {c for c in later.chosen if c.kind == "fill" and c.place in self.shared}
            fills = {c for c in own.chosen if c.kind == "fill"}
            slots.append(replace(own, chosen=(later.chosen - planned) | fills))
        return join(self.problem, replace(self.later, slots=tuple(slots)), self.done, upstream)
