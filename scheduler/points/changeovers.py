"""What batch and continuous units share: changeovers between runs, and the price of first use."""

from ..solvers.program import Switch, Term, total
from .sheet import Sheet

# The switches that begin, or end, a run in a mode at a point.
Marks = dict[tuple[str, int], list[Switch]]


def add_changeovers(sheet: Sheet, name: str, begins: Marks, ends: Marks) -> None:
    if sheet.plant.units[name].changeovers:
        _costs(sheet, name, begins)
        _times(sheet, name, begins, ends)


def _costs(sheet: Sheet, name: str, begins: Marks) -> None:
    """change >= latest[old] + begins[new] - 1, where `latest` marks the mode last run."""
    program, unit = sheet.program, sheet.plant.units[name]
    before = sheet.problem.state.units[name].mode
    latest: dict[str, Term] = {mode: float(mode == before) for mode in unit.modes}
    for point in sorted({point for _, point in begins}):
        starting = {mode: total(begins.get((mode, point), ())) for mode in unit.modes}
        with sheet.about(point, name):
            for (old, new), changeover in unit.changeovers.items():
                if changeover.cost and starting[new] != 0 and latest[old] != 0:
                    change = program.variable(0.0, 1.0)
                    program.at_least(change, latest[old] + starting[new] - 1)
                    program.charge(changeover.cost, change)
            after = {mode: program.variable(0.0, 1.0) for mode in unit.modes}
        for mode, mark in after.items():
            others = total(switch for other, switch in starting.items() if other != mode)
            program.at_least(mark, starting[mode])
            program.at_least(mark, latest[mode] - others)
        latest = after


def _times(sheet: Sheet, name: str, begins: Marks, ends: Marks) -> None:
    """A run begins a changeover's time after one in another mode, unless a third lies between."""
    unit, clock = sheet.plant.units[name], sheet.clock(name)
    before = sheet.problem.state.units[name]
    endings = [(mode, point, clock[point], total(marks)) for (mode, point), marks in ends.items()]
    if before.mode and before.last_ran is not None and before.running_since is None:
        endings.append((before.mode, 0, before.last_ran, 1.0))
    for old, point, time, ended in endings:
        longest = max(unit.changeover(old, new).time for new in unit.modes)
        between: Term = 0.0
        for later in sheet.within(point, longest):
            starting = {mode: total(begins.get((mode, later), ())) for mode in unit.modes}
            for new, begun in starting.items():
                if (hours := unit.changeover(old, new).time) and begun != 0:
                    sheet.keep_apart(time, clock[later], hours, ended + begun - between - 1)
            between = between + total(starting.values())


def charge_first_use(sheet: Sheet, name: str, begins: Marks) -> None:
    price = sheet.plant.units[name].use_cost
    if price and sheet.problem.state.units[name].mode is None:
        used = sheet.program.switch()
        sheet.program.charge(price, used)
        for switches in begins.values():
            sheet.program.at_most(total(switches), used)
