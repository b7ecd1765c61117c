"""The rules for berths, pumps, headers, lines and crews, one function each."""

from ....network.dates import span_text, time_text
from ....network.plant import TIME_TOLERANCE
from ....network.state import user_in_words
from ...replay.batch_log import BatchLog, BatchRun
from ...replay.resource_log import Holding, ResourceLog
from ...replay.spans import Span, clash, overlap
from ...replay.violations import Faults, timing_fault
from .exemptions import Exemptions


def capacity(log: ResourceLog, context: Exemptions) -> Faults:
    """Turnarounds that were all under way in the starting state are no fault of the schedule."""
    for span in log.overloads(context.replay.end):
        holds = [hold for hold in log.holds if clash(Span(hold.start, hold.released), span)]
        if all(hold.end <= log.start for hold in holds):
            continue
        most = max(step.amount for step in log.crowded(span.start, span.end))
        users = ", ".join(_holder(log, hold, span) for hold in holds)
        room = log.resource.capacity
        message = f"{log.name} has a capacity of {room:g}, but {most:g} are held: by {users}"
        yield timing_fault("resource", log.name, span.start, span.end, message)


def open_hours(log: ResourceLog, context: Exemptions) -> Faults:
    """A batch that began in time for its shift may be held up beyond it."""
    for hold in log.holds if log.shut else ():
        for shut in log.shut_during(hold):
            if _works_in(hold, shut) and not _is_overrun(hold, shut, context):
                hours = span_text(log.scenario.start, shut.start, shut.end)
                message = f"{user_in_words(hold.user)} holds {log.name} while it is shut, {hours}"
                yield timing_fault("resource", log.name, *overlap(hold, shut), message)


def outage(log: ResourceLog, context: Exemptions) -> Faults:
    """A batch cannot be stopped, so it keeps its hold in an outage that overtakes it."""
    for event in log.outages:
        out = Span(event.at, event.end)
        for hold in (hold for hold in log.holds if _works_in(hold, out)):
            _, run = _batch_of(hold, context)
            if not (run and run.start < event.at and (run.carried or event.known > run.start)):
                hours = span_text(log.scenario.start, event.at, event.end)
                message = f"{user_in_words(hold.user)} holds {log.name} during its outage, {hours}"
                yield timing_fault("resource", log.name, *overlap(hold, out), message)


RESOURCE_RULES = (capacity, open_hours, outage)


def _works_in(hold: Holding, span: Span) -> bool:
    return clash(hold, span) and hold.end > hold.start


def _batch_of(hold: Holding, context: Exemptions) -> tuple[BatchLog, BatchRun] | tuple[None, None]:
    log = context.replay.batches.get(hold.user) if isinstance(hold.user, str) else None
    runs = [run for run in log.runs if run.end == hold.end] if log else []
    return (log, runs[0]) if log and runs else (None, None)


def _is_overrun(hold: Holding, shut: Span, context: Exemptions) -> bool:
    log, run = _batch_of(hold, context)
    if not (log and run):
        return False
    if run.carried and run.end <= log.due(run) + TIME_TOLERANCE:
        return True
    done = run.start + log.unit.batches[run.mode].hours(run.size)
    return done <= shut.start + TIME_TOLERANCE and context.surprised(log.name, run.end)


def _holder(log: ResourceLog, hold: Holding, span: Span) -> str:
    who = user_in_words(hold.user)
    if hold.end > span.start + TIME_TOLERANCE:
        return who
    return f"{who} (in turnaround until {time_text(log.scenario.start, hold.released)})"
