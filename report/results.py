"""All that a report is drawn from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..network import Pipe, Scenario, Schedule, State
from ..network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ..scenarios.export.crudes import crudes_moved
from ..scenarios.export.results import audit_summary, robustness_summary, roll_summary, run_summary
from ..sim import Alert, Audit, audit
from ..sim.auditing.tolerances import Tolerances, audit_within
from ..sim.replay.replay import Replay

if TYPE_CHECKING:
    from ..scenarios.experiments import Findings
    from ..scheduler import Comparison, Progress, Roll, RunResult, Solution
    from ..sim import Robustness

Row = Mapping[str, Any]


@dataclass(frozen=True)
class Case:
    """A schedule and its audit, from a `state` or else from hour 0."""

    scenario: Scenario
    schedule: Schedule
    verdict: Audit
    state: State | None = None

    @property
    def start(self) -> float:
        return self.state.time if self.state else 0.0

    def crudes_moved(self, pipe: Pipe, start: float, end: float) -> dict[str, float]:
        return crudes_moved(self.replay, pipe, start, end) if self.scenario.plant.crudes else {}

    @cached_property
    def replay(self) -> Replay:
        opening = self.state or State.opening(self.scenario)
        return Replay(self.scenario, self.schedule, opening, self.scenario.horizon)


@dataclass(frozen=True)
class Results:
    """What summary.json holds, and what lies behind it. A report shows whichever parts are given.

    `scenario` has just the events that the schedule was judged under, and `verdict` saves judging
    it again. `planned` is a run's first plan. `samples` has the cost under each random history.
    """

    summary: Row = field(repr=False)
    scenario: Scenario | None = field(default=None, repr=False)
    schedule: Schedule | None = field(default=None, repr=False)
    state: State | None = field(default=None, repr=False)
    verdict: Audit | None = field(default=None, repr=False)
    planned: Schedule | None = field(default=None, repr=False)
    alerts: Sequence[Alert] = field(default=(), repr=False)
    history: Sequence["Progress | tuple[float, float, float | None, str]"] = field(
        default=(), repr=False
    )
    samples: Sequence[float] = field(default=(), repr=False)

    @classmethod
    def of_schedule(
        cls,
        scenario: Scenario,
        schedule: Schedule,
        *,
        hindsight: bool = False,
        state: State | None = None,
        robustness: "Robustness | None" = None,
    ) -> "Results":
        """Audits a schedule. `robustness` is what `stress` found of it."""
        seen = _seen(scenario, hindsight, state)
        verdict = audit(seen, schedule, state)
        summary = audit_summary(seen, verdict)
        summary |= robustness_summary(robustness) if robustness else {}
        samples = [sample.cost for sample in robustness.samples] if robustness else []
        return cls(summary, seen, schedule, state, verdict, samples=samples)

    @classmethod
    def of_solution(
        cls,
        scenario: Scenario,
        solution: "Solution",
        *,
        hindsight: bool = False,
        state: State | None = None,
    ) -> "Results":
        """Give the `hindsight` and `state` that `solve` was given."""
        seen = _seen(scenario, hindsight, state)
        summary = audit_summary(seen, solution.audit) | {
            "seconds": solution.seconds,
            "bound": solution.bound,
            "gap": solution.gap,
            "slot_bound": solution.slot_bound,
            "slots": solution.slots,
            "stopped_by": solution.stopped_by,
            "statistics": solution.statistics,
            "iterations": [iteration._asdict() for iteration in solution.iterations],
        }
        return cls(
            summary, seen, solution.schedule, state, solution.audit, history=solution.history
        )

    @classmethod
    def of_run(cls, scenario: Scenario, result: "RunResult") -> "Results":
        seen = result.scenario or scenario
        summary = audit_summary(seen, result.audit) | run_summary(result)
        return cls(
            summary, seen, result.schedule, None, result.audit, result.planned, result.alerts
        )

    @classmethod
    def of_roll(cls, roll: "Roll") -> "Results":
        summary = audit_summary(roll.scenario, roll.audit) | roll_summary(roll)
        return cls(summary, roll.scenario, roll.schedule, roll.state, roll.audit)

    @classmethod
    def of_comparison(cls, scenario: Scenario, comparison: "Comparison") -> "Results":
        rows = [row._asdict() for row in comparison.rows]
        return cls({"scenario": scenario.name, "methods": rows})

    @classmethod
    def of_experiment(cls, findings: "Findings") -> "Results":
        summary = {
            "experiment": findings.name,
            "runs": findings.planned,
            "finished": len(findings.records),
            "failed": sum("error" in record for record in findings.records),
            "summary": findings.summary_rows,
        }
        return cls(summary)

    def rows(self, key: str) -> Sequence[Row]:
        """One of the summary's lists, which is empty where the command has no such list."""
        return self.summary.get(key) or ()

    @cached_property
    def case(self) -> Case | None:
        """The schedule that the results are about, if there is one."""
        if not (self.scenario and self.schedule) or self.summary.get("cost") is None:
            return None
        tolerances = Tolerances(
            self.summary.get("time_tolerance", TIME_TOLERANCE),
            self.summary.get("amount_tolerance", AMOUNT_TOLERANCE),
        )
        verdict = self.verdict or audit_within(self.scenario, self.schedule, tolerances, self.state)
        return Case(self.scenario, self.schedule, verdict, self.state)

    @cached_property
    def first_plan(self) -> Case | None:
        """A run's first plan, as it looked when it was made."""
        if not (self.scenario and self.planned):
            return None
        seen = self.scenario.known_at(0)
        return Case(seen, self.planned, audit(seen, self.planned))


def _seen(scenario: Scenario, hindsight: bool, state: State | None) -> Scenario:
    return scenario if hindsight else scenario.known_at(state.time if state else 0.0)
