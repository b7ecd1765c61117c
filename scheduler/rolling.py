"""The rolling controller: it runs the plant, and re-plans when its policy says so."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from math import floor, inf
from threading import Event
from time import monotonic
from typing import TYPE_CHECKING, NamedTuple

from ..network import Scenario, Schedule
from ..network.plant import TIME_TOLERANCE
from ..network.schedule import table
from ..sim import Alert, Operation, Outcome, audit
from .baseline import PREVIOUS_PLAN
from .board import BOUND, NoSchedule
from .solving import Solution, check_settings, solve

if TYPE_CHECKING:
    from pandas import DataFrame

POLICIES = ("none", "periodic", "event")
DEFAULT_SECONDS = 5.0
MOST_NAMED = 3
CARRYING_ON = "The plant carries on under the last plan."


class Replan(NamedTuple):
    """One call on the scheduler. If its plan was not `committed`, the plant kept the last one."""

    time: float
    trigger: str
    seconds: float
    committed: bool
    note: str


@dataclass(frozen=True, kw_only=True)
class RunResult(Outcome):
    """What really happened, and each time that the scheduler was called."""

    first_plan: Replan
    replans: tuple[Replan, ...] = field(repr=False)
    seconds: float

    def replans_table(self) -> "DataFrame":
        return table(self.replans, Replan._fields)


def run(
    scenario: Scenario,
    *,
    policy: str = "event",
    method: str = "auto",
    time_limit: float | None = None,
    work_limit: float | None = None,
    seed: int = 0,
    interval: float = 24.0,
    on_replan: Callable[[Replan], None] | None = None,
    stop: Event | None = None,
) -> RunResult:
    """Plan, operate the plant through the scenario's events, and re-plan as `policy` says.

    `none` never re-plans, `periodic` does every `interval` hours, and `event` whenever the plant
    has news. Each plan knows only what is known by then. The limits are per plan: 5 seconds if
    neither is given. Once `stop` is set, the plant runs to the horizon on its last plan. Raises
    `NoSchedule` if there is no first plan.
    """
    check_settings(method, time_limit, work_limit)
    if policy not in POLICIES:
        raise ValueError(f"{policy!r} is not a policy. Use one of: {', '.join(POLICIES)}.")
    if not interval > 0:
        raise ValueError(f"interval must be a number of hours above 0, not {interval!r}.")
    started, stop = monotonic(), stop or Event()
    seconds = time_limit or (None if work_limit else DEFAULT_SECONDS)
    planner = partial(
        solve,
        scenario,
        method=method,
        time_limit=seconds,
        work_limit=work_limit,
        seed=seed,
        stop=stop,
    )
    controller = _Controller(Operation(scenario), planner)
    report = on_replan or (lambda _: None)
    report(first_plan := controller.commit("start", planner()))
    replans = []
    while trigger := controller.next_trigger(policy, interval):
        if not stop.is_set():
            replans.append(controller.replan(trigger))
            report(replans[-1])
    history = controller.plant.history
    return RunResult(
        schedule=history,
        audit=audit(scenario, history),
        alerts=controller.plant.alerts,
        first_plan=first_plan,
        replans=tuple(replans),
        seconds=monotonic() - started,
    )


class _Controller:
    def __init__(self, plant: Operation, planner: Callable[..., Solution]) -> None:
        self.plant, self.planner = plant, planner
        self.plan = Schedule()

    def next_trigger(self, policy: str, interval: float) -> str | None:
        """Run the plant until it is time to re-plan, and say why; None at the horizon."""
        plant, horizon = self.plant, self.plant.scenario.horizon
        due = (floor(plant.time / interval + 1e-9) + 1) * interval if policy == "periodic" else inf
        while plant.time < horizon - TIME_TOLERANCE:
            if plant.time >= due - TIME_TOLERANCE:
                return "periodic"
            news = [alert for alert in plant.advance(min(due, horizon)) if alert.news]
            if policy == "event" and news and plant.time < horizon - TIME_TOLERANCE:
                return _in_brief(news)
        plant.advance(horizon)
        return None

    def replan(self, trigger: str) -> Replan:
        started = monotonic()
        try:
            solution = self.planner(state=self.plant.known_state, previous=self.plan)
        except NoSchedule as error:
            note = f"{error} {CARRYING_ON}"
            return Replan(self.plant.time, trigger, monotonic() - started, False, note)
        sources = [step.source for step in solution.history if step.source != BOUND]
        if sources[-1] == PREVIOUS_PLAN:
            note = f"No better plan was found ({solution.stopped_by}). {CARRYING_ON}"
            return Replan(self.plant.time, trigger, solution.seconds, False, note)
        return self.commit(trigger, solution)

    def commit(self, trigger: str, solution: Solution) -> Replan:
        self.plan = solution.schedule
        self.plant.follow(self.plan)
        missed = [n for n, order in solution.audit.orders.items() if order.short or order.late]
        note = f"{_some(missed)} short or late" if missed else "all orders met"
        return Replan(self.plant.time, trigger, solution.seconds, True, note)


def _in_brief(news: Sequence[Alert]) -> str:
    """One trip raises an alert for every unit that it stops. The causes come first."""
    return _some([f"{alert.where} {alert.what}" for alert in news])


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more
