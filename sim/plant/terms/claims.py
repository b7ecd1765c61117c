"""What the work of one instant needs of the resources."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from math import inf

from ....network.plant import TIME_TOLERANCE
from ...replay.unit_log import WholeRun
from ..plan import Flow
from ..resources import Claim
from ..state import LiveState
from ..tasks import BatchTask
from .shipments import Call


def batch_claims(state: LiveState, tasks: Iterable[BatchTask]) -> Iterator[Claim]:
    """A batch cannot stop, so it begins only if it can end before anything shuts."""
    for task in tasks:
        unit = state.plant.units[task.unit]
        if uses := unit.modes[task.mode].uses:
            begun = task.started is not None and task.started < state.time
            hours = unit.batches[task.mode].hours(task.size)
            yield Claim(task.unit, uses, task.start, goes_on=begun, hours=hours)


def flow_claims(
    state: LiveState,
    runs: Mapping[str, WholeRun],
    flows: Iterable[Flow],
    calls: Iterable[Call],
    loading: Collection[str] = (),
) -> Iterator[Claim]:
    """Those of these runs and flows, and of the shipments that have begun or are `loading`."""
    plant, now = state.plant, state.time
    for name, run in runs.items():
        unit = plant.units[name]
        if run.mode in unit.modes and (uses := unit.modes[run.mode].uses):
            hours = min(unit.min_run, run.end - now)
            yield Claim(name, uses, run.start, run.end, state.is_in(name, run), hours)
    at_work = {hold.user for hold in state.holds if hold.until >= now - TIME_TOLERANCE}
    for flow in flows:
        if (line := plant.lines.get(flow.pipe)) and line.uses and not flow.noise:
            yield Claim(flow.pipe, line.uses, inf, flow.until, flow.pipe in at_work)
    for call in calls:
        if call.terms.uses and (call.begun or call.name in loading):
            yield Claim(call.name, call.terms.uses, call.due, call.until, call.begun, call.hours())
