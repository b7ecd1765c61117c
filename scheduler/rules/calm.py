"""The price on change: as a candidate is scored, and as each formulation sees it."""

from collections.abc import Iterator, Mapping
from functools import lru_cache

from ...network import Schedule
from ..models.detailed import Model
from ..models.outline import Choice
from ..problem.nervousness import Assignment, added_hours, changed_hours, counts, line_name, lineup
from ..problem.problem import Problem
from ..solvers.program import Program, Sum, Term


def prices_change(problem: Problem) -> bool:
    return bool(problem.preferences.promised and problem.preferences.change_price)


@lru_cache(maxsize=4)
def _promised(problem: Problem) -> Mapping[str, list[Assignment]]:
    return lineup(problem, problem.preferences.promised or Schedule())


def _until(problem: Problem) -> float:
    return min(problem.preferences.promised_until, problem.end)


def change_cost(problem: Problem, schedule: Schedule) -> float:
    if not prices_change(problem):
        return 0.0
    old, new = _promised(problem), lineup(problem, schedule)
    hours = changed_hours(old, new, problem.start, _until(problem))
    return problem.preferences.change_price * sum(hours.values())


def charge_changes(model: Model) -> None:
    """What open choices would change."""
    if prices_change(model.problem):
        _charge_other_tanks(model)
        if model.time_indexed:
            _charge_other_duties(model)


def _charge_other_tanks(model: Model) -> None:
    """A lift or a discharge at a tank that was not promised moves all of its hours."""
    problem = model.problem
    tanks = _promised(problem).items()
    served = {(tank, t.what) for tank, tasks in tanks for t in tasks if t.start < _until(problem)}
    orders = {order for tank, order in served if tank in problem.plant.tanks}
    for lift in (*model.lifts, *model.discharges):
        if isinstance(lift.used, Sum) and lift.order in orders and lift[:2] not in served:
            rate = problem.lone_rate(lift.tank, lift.order) or 1.0
            model.program.charge(2 * problem.preferences.change_price / rate, lift.amount)


def charge_moved_times(model: Model) -> None:
    """Where choices are made: a task pays for how far its ends lie from the like one promised."""
    problem, price = model.problem, model.problem.preferences.change_price
    if not prices_change(problem):
        return
    promised, until = _promised(problem), _until(problem)
    for place, task, start, end in _tasks(model):
        alike = [old for old in promised.get(place, ()) if old[2:] == task[2:]]
        alike = [old for old in alike if old.end > problem.start and old.start < until]
        if not alike:
            model.program.charge(price * (task.start < until), end - start)
            continue
        for time, side in ((start, 0), (end, 1)):
            hours = [old.end if side else max(old.start, problem.start) for old in alike]
            hour = min(hours, key=lambda hour: abs(hour - (task.end if side else task.start)))
            _charge_distance(model.program, price, time, hour, until)


def _charge_distance(program: Program, price: float, time: Term, hour: float, until: float) -> None:
    if isinstance(time, Sum):
        distance = program.variable()
        program.at_least(distance, min(hour, until) - time)
        if hour < until:
            program.at_least(distance, time - hour)
        program.charge(price, distance)


def _tasks(model: Model) -> Iterator[tuple[str, Assignment, Term, Term]]:
    """Each run, lift, discharge and movement: where it lay when last timed, its start and end."""
    problem, slots = model.problem, model.outline.slots

    def is_task(choice: Choice) -> bool:
        if choice.kind == "lift":
            return choice.place not in model.resting
        own_duty = choice.kind == "duty" and counts(problem, choice.place)
        return own_duty or choice.kind in ("receive", "move")

    begun: dict[Choice, int] = {}
    for slot, choices in enumerate([*model.choices, {}]):
        made = [choice for choice, switch in choices.items() if switch == 1 and is_task(choice)]
        for choice in [choice for choice in begun if choice not in made]:
            first, times = begun.pop(choice), model.clock(choice.place).times
            place, task = _assigned(choice, slots[first].start, slots[slot - 1].end)
            yield place, task, times[first], times[slot]
        begun |= {choice: slot for choice in made if choice not in begun}
    for lift in (lift for lift in model.lifts if lift.tank in model.resting):
        opens = problem.loading_hours(lift.order).low
        hour = model.outline.lift_times.get((lift.tank, lift.order), opens)
        yield lift.tank, Assignment(hour, hour, lift.order), lift.start, lift.end


def _assigned(choice: Choice, start: float, end: float) -> tuple[str, Assignment]:
    if choice.kind == "move":
        return line_name(choice.place, choice.target), Assignment(start, end, choice.what)
    return choice.place, Assignment(start, end, choice.what, choice.target)


def _charge_other_duties(model: Model) -> None:
    """On a grid the hours of each choice are known, and so is what it changes."""
    problem, times = model.problem, model.timeline.earliest
    promised, until = _promised(problem), _until(problem)
    for slot in (slot for slot in model.slots if times[slot] < until):
        for choice, switch in model.choices[slot].items():
            if choice.kind == "move" or (choice.kind == "duty" and counts(problem, choice.place)):
                place, task = _assigned(choice, times[slot], times[slot + 1])
                hours = added_hours(promised.get(place, []), task, until)
                model.penalties.append(switch * (problem.preferences.change_price * hours))
