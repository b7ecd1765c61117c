"""A first plan: through the shipments of each material, a few at a time."""

from collections.abc import Callable, Collection, Iterable, Iterator

from ...network import Range, Schedule
from ..problem.problem import Problem
from ..solvers.discrete import Style
from .model import Scope
from .plan import Chain, Plan, lacking, traced
from .queueing import families, holds_others_up, is_stranded, queue_of, without_stranded
from .reopening import Opening
from .solving import TaskSolver, Way

# The work for a step, which looks for the cheapest way, and for each further try at any way.
STEP_WORK, RETRY_WORK = 0.1, 0.3
COARSE, FINE = Way(Style.WITH_LP, 4, 25), Way(Style.WITH_LP, 8, 100)
# A further try opens so many more. A shipment that others follow gets so many more rounds.
WIDER, PERSEVERANCE = 2, 3
# A sweep that is cut off is worth little. One that needs this share of what is left hurries.
HURRY = 0.9
# In a plant with units, a step opens shipments for about so many batches.
BATCHES = 9
Try = tuple[Opening, Scope, float, Way]
FIRST = FINE._replace(style=Style.FIRST_WITH_LP)
FOR_BATCHES, FIRST_FOR_BATCHES = Way(Style.TASKS, 3, 20), Way(Style.FIRST, 6, 40)


def sweep(solver: TaskSolver, care: int, needless: Callable[[], bool] = bool) -> Schedule | None:
    """Each step adds some shipments, and opens the last few again: the more, the more `care`.

    Where they cannot all be served it opens more of those before, and last it lets some be short.
    In a plant with units, each step is about all the materials that those share.
    It is given up once it is `needless`.
    """
    problem, budget, plan = solver.problem, solver.budget, traced(solver.problem, Schedule())
    held, added, way, retry = 2 + care, 1, COARSE, FIRST
    groups = [[material] for family in families(problem) for material in family]
    if problem.plant.units:
        held = min(max(round(BATCHES / _batches_each(solver)), 2), 6) + care
        added, way, retry = (2 * held + 1) // 3, FOR_BATCHES, FIRST_FOR_BATCHES
        groups = families(problem)
    queue = queue_of(problem)
    steps = [step for group in groups for step in _steps(solver, queue, group, held, added)]
    steps.sort(key=lambda step: max(map(queue.index, step[0].shipments), default=0))
    later, at_first = set(problem.shipments), budget.left
    for done, step in enumerate(steps):
        if needless():
            return None
        later -= set(step[0].shipments)
        opening, wider = (without_stranded(problem, plan, one, later) for one in step)
        firm = Scope(True, opening.window.high, later)
        soft = firm._replace(firm=False)
        if (at_first - budget.left) * (len(steps) - done) > HURRY * budget.left * (done + 1):
            quick = way._replace(style=retry.style)
            tries = [(opening, firm, STEP_WORK, quick), (opening, soft, STEP_WORK, way)]
            plan = _best_of(solver, plan, tries)
            continue
        further = [(wider, firm, RETRY_WORK, retry), (wider, soft, RETRY_WORK, FINE)]
        plan = _best_of(solver, plan, [(opening, firm, STEP_WORK, way), *further])
        for _ in range(PERSEVERANCE):
            if holds_others_up(problem, plan, opening.shipments):
                plan = _best_of(solver, plan, further)
    # In the queue each comes after the one that it follows.
    for name in queue:
        if is_stranded(problem, plan, name):
            plan[Chain("shipment", name)] = []
    return solver.timed(plan)


def _batches_each(solver: TaskSolver) -> float:
    """About how many batches a shipment takes, at all its stages."""
    problem, sizes = solver.problem, {}
    everything = Opening(list(problem.shipments), (), Range(problem.start, problem.end))
    needs = solver.reopener.needs(traced(problem, Schedule()), everything)
    for unit in problem.plant.units.values():
        for label, batch in unit.batches.items():
            for material in unit.modes[label].outputs:
                sizes[material] = max(sizes.get(material, 0.0), batch.size.high)
    count = sum(needs[material] / size for material, size in sizes.items() if size)
    return max(count / max(len(problem.shipments), 1), 1.0)


def _best_of(solver: TaskSolver, plan: Plan, tries: Iterable[Try]) -> Plan:
    """The first plan that leaves nothing more short, or else the one that leaves least."""
    problem, found = solver.problem, []
    for opening, scope, work, way in tries:
        if solver.budget.cut_off:
            break
        if schedule := solver.solved(plan, opening, scope, work, way).schedule:
            new = traced(problem, schedule)
            found.append((_short(problem, new, opening.shipments), new))
            if found[-1][0] <= _short(problem, plan, ()) + problem.preferences.tolerance:
                break
    return min(found, key=lambda pair: pair[0])[1] if found else plan


def _short(problem: Problem, plan: Plan, opened: Collection[str]) -> float:
    """What is lacking of the shipments that have been planned, and in the racks' gaps so far."""
    shipments = ((name, plan[Chain("shipment", name)]) for name in problem.shipments)
    short = sum(
        lacking(problem, name, tasks) for name, tasks in shipments if tasks or name in opened
    )
    for name, rate in problem.racks.items():
        if tasks := plan.get(Chain("feed", name)):
            fed = sum(task.hours.high - task.hours.low for task in tasks)
            short += rate.low * (tasks[-1].hours.high - problem.start - fed)
    return short


def _steps(
    solver: TaskSolver, whole: list[str], materials: list[str], held: int, added: int
) -> Iterator[tuple[Opening, Opening]]:
    """Each step's opening, and a wider one."""
    problem, usual, since = solver.problem, solver.reopener.usual, solver.problem.start
    queue = [name for name in whole if problem.shipments[name].material in materials]

    def opening(last: int, count: int, until: float) -> Opening:
        names = queue[max(last - count, 0) : last]
        start = min([since, *(problem.loading_hours(name).low - usual for name in names)])
        start = start if last > count else problem.start
        return Opening(names, materials, Range(max(start, problem.start), until), count > held)

    for last in range(added, max(len(queue), 1) + added, added):
        until = problem.end
        if queue[last:]:
            closes = max(problem.loading_hours(name).high for name in queue[:last])
            until = min(max(closes + usual, problem.loading_hours(queue[last]).low), until)
        yield opening(last, held, until), opening(last, held + WIDER, until)
        since = until
