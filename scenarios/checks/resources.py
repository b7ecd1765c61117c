"""Faults in resources, and in what uses them."""

from collections.abc import Iterator

from ..files.faults import quoted
from ..files.limits import MAX_SHIFTS
from ..schema.references import Finding, References, users_in
from ..tables.dates import EXAMPLE


def findings(references: References) -> Iterator[Finding]:
    file = references.file
    for name, resource in file.resources.items():
        path = ("resources", name, "open")
        if resource.open and not file.start:
            problem = "names days of the week, and the scenario has no 'start'"
            yield path, problem, f"Add the date of hour 0, like 'start: {EXAMPLE}'."
        if len(resource.open) > MAX_SHIFTS:
            yield path, f"has more than the limit of {MAX_SHIFTS} spells", "Join some of them."
        for index, shift in enumerate(resource.open):
            if shift.opens == 24:
                problem = "24:00 is the end of a day"
                yield (*path, index, "from"), problem, "Write 00:00, and name the next day."
    for path, user in users_in(file).items():
        for name, count in user.uses.items():
            place, resource = (*path, "uses", name), file.resources.get(name)
            yield from references.named(place, name, ("resource",))
            if resource and count > (capacity := resource.capacity or 1.0):
                problem = f"needs {count:g} of {quoted(name)}, whose capacity is {capacity:g}"
                yield place, problem, "Ask for fewer, or raise that 'capacity'."
