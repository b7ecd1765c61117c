"""Re-planning."""

import json
import subprocess
import sys
from math import inf
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import process_time, sleep

import ullage
from commands import Measured, Rows, measure
from memory import SECONDS_BETWEEN_LOOKS, megabytes

ROLLED = ("--policy", "periodic", "--window", 120, "--interval", 24)
SCHEDULES = Path(__file__).parents[1] / "tests" / "data" / "schedules"


def _pace(run: Measured) -> tuple[object, ...]:
    times = [replan["seconds"] for replan in run.summary["replans"]]
    return len(times), median(times) if times else None, max(times, default=None), run.seconds


def fog() -> Rows:
    yield (
        "policy",
        "seed",
        "cost",
        "violations",
        "orders short",
        "orders late",
        "re-plans",
        "median re-plan, s",
        "longest, s",
        "seconds",
    )
    for policy, seed in (("none", 0), ("event", 0), ("event", 1), ("event", 2)):
        run = measure("run", ["fog"], "--policy", policy, "--seed", seed)
        misses = len(run.verdict["violations"]), run.orders("short"), run.orders("late")
        yield policy, seed, run.verdict["cost"], *misses, *_pace(run)


def storm() -> Rows:
    pace = "re-plans", "median re-plan, s", "longest, s", "seconds"
    yield "policy", "cost", "orders short or late", *pace
    for policy in ("none", "event"):
        run = measure("run", ["storm"], "--policy", policy)
        yield policy, run.cost, run.orders("short", "late"), *_pace(run)


def windows() -> Rows:
    yield "case", "one solve", "rolled", "above, %", "orders short or late"
    for case in ("refinery-05", "refinery-07", "refinery-10"):
        whole, rolled = measure("solve", [case]), measure("run", [case], *ROLLED)
        above = 100 * (rolled.cost / whole.cost - 1)
        yield case, whole.cost, rolled.cost, above, rolled.orders("short", "late")


def long_runs(days: int = 365, *options: object) -> Rows:
    """The run is killed halfway, and resumed. A step is all from one checkpoint to the next."""
    yield (
        "quarter",
        "orders",
        "short or late",
        "median re-plan, s",
        "longest, s",
        "median step, s",
        "MB with workers",
    )
    scenario = ullage.generate(1, days, base=ullage.load("refinery"))
    with TemporaryDirectory() as name:
        ullage.write_scenario(scenario, path := Path(name, "generated.yaml"))
        out = Path(name, "out")
        words = ["run", path, "--window", 120, *options, "--out", out]
        memory = _watched(words, out, kill_after=days // 5)
        memory |= _watched([*words, "--resume"], out)
        saved = [file.stat().st_mtime for file in sorted(out.glob("checkpoints/*.json"))]
        replans = json.loads((out / "summary.json").read_text())["replans"]
        verdict = ullage.audit(scenario, ullage.read_schedule(out, scenario))
    if not verdict.feasible:
        raise RuntimeError(f"The year breaks a rule: {verdict.violations[0].message}")
    for quarter in range(4):
        start, end = (scenario.horizon * edge / 4 for edge in (quarter, quarter + 1))
        due = [name for name, one in scenario.orders.items() if start < one.window.high <= end]
        own = [number for number, one in enumerate(replans, 1) if start < one["time"] <= end]
        seconds = [replans[number - 1]["seconds"] for number in own]
        yield (
            quarter + 1,
            len(due),
            sum(verdict.orders[name].missed for name in due),
            median(seconds),
            max(seconds),
            median(saved[number] - saved[number - 1] for number in own),
            round(max(memory.get(number, 0.0) for number in own)),
        )


def _watched(words: list[object], out: Path, kill_after: float = inf) -> dict[int, float]:
    """Runs a command. Returns its peak memory so far, by the number of checkpoints saved."""
    command, memory = [sys.executable, "-m", "ullage", *map(str, words)], {}
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            if (count := len(list(out.glob("checkpoints/*.json")))) > kill_after:
                process.kill()
                break
            memory[count] = max(memory.get(count, 0.0), megabytes(process.pid))
            sleep(SECONDS_BETWEEN_LOOKS)
    return memory


def one_history() -> Rows:
    """Processor time to operate and audit a stored schedule, under each of 50 histories."""
    yield "schedule", "events, mean", "median, s", "longest, s", "median with warnings, s"
    for number in ("01", "05", "10"):
        scenario = ullage.load(f"refinery-{number}", ["refinery-upsets"])
        schedule = ullage.read_schedule(SCHEDULES / f"orders-{number}", scenario)
        histories = [ullage.draw_history(scenario, seed) for seed in range(50)]
        times: dict[bool, list[float]] = {False: [], True: []}
        for warnings, history in ((w, h) for w in times for h in histories):
            started = process_time()
            ullage.operate(history, schedule, warnings=warnings)
            times[warnings].append(process_time() - started)
        events = sum(len(history.events) for history in histories) / len(histories)
        figures = median(times[False]), max(times[False]), median(times[True])
        yield f"refinery-{number}", events, *(f"{seconds:.3f}" for seconds in figures)
