"""Tiny plants whose figures can be worked out by hand, and shorthand for their schedules."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path

from ullage.network import (
    Costs,
    Material,
    Mode,
    Order,
    Outlet,
    Pipe,
    Plant,
    Property,
    Range,
    Run,
    Scenario,
    Schedule,
    Spec,
    Supply,
    Tank,
    Transfer,
    Unit,
)
from ullage.scenarios import load, read_schedule

DATA = Path(__file__).parents[1] / "data"
SCHEDULES = DATA / "schedules"
EXPECTED = json.loads((SCHEDULES / "expected.json").read_text())
FEASIBLE = [name for name, verdict in EXPECTED.items() if verdict["feasible"]]


@cache
def reference(name):
    """The scenario and the schedule of one of the reference verdicts."""
    scenario = load(EXPECTED[name]["scenario"])
    return scenario, read_schedule(SCHEDULES / name, scenario)


def span(value):
    return Range(*value) if isinstance(value, tuple) else Range(value, value)


def mode(inputs, outputs, rate=(1, 10), **costs):
    """A mode. A bare material stands for all of the feed, or all of the output."""
    inputs, outputs = ({side: 1} if isinstance(side, str) else side for side in (inputs, outputs))
    return Mode(
        rate=span(rate),
        inputs={name: span(share) for name, share in inputs.items()},
        outputs={name: span(share) for name, share in outputs.items()},
        **costs,
    )


def order(amount=40, window=(10, 20), material="premium"):
    return Order(material=material, amount=span(amount), window=span(window))


def event(kind, target, at, known=None, **details):
    return kind(target=target, at=at, known=at if known is None else known, **details)


def pipes(*lines):
    return {Pipe(*line.split()): 0.0 for line in lines}


def assembled(plant, changes, orders=None, events=(), costs=None, horizon=48, objective="cost"):
    """A scenario on `plant`. `changes` gives new field values for equipment, by name."""
    groups = {
        group: {
            name: replace(item, **changes.get(name, {}))
            for name, item in getattr(plant, group).items()
        }
        for group in ("units", "tanks", "supplies", "outlets")
    }
    return Scenario(
        plant=replace(plant, **groups),
        horizon=horizon,
        objective=objective,
        orders=orders or {},
        events=tuple(events),
        costs=Costs(**(costs or {})),
    )


def _split(options):
    settings = ("orders", "events", "costs", "horizon", "objective")
    return options, {key: options.pop(key) for key in settings if key in options}


def shop(**options):
    """well -> mixer -> east or west -> orders, or the rack. Two grades, premium and regular."""
    grades = ("premium", "regular")
    tank = Tank(materials=grades, capacity=100, lift_rate=10)
    plant = Plant(
        supplies={"well": Supply(material="crude")},
        units={"mixer": Unit(modes={grade: mode("crude", grade) for grade in grades})},
        tanks={"east": tank, "west": tank},
        outlets={"rack": Outlet(material="premium")},
        materials={"premium": Material(grade=2), "regular": Material(grade=1)},
        connections=pipes(
            "well mixer crude",
            "east rack premium",
            *(f"mixer {name} {grade}" for name in ("east", "west") for grade in grades),
        ),
    )
    changes, settings = _split(options)
    return assembled(plant, changes, **settings)


def line(**options):
    """well -> still, then light -> treater -> product and heavy -> buffer -> cracker -> rack."""
    plant = Plant(
        supplies={"well": Supply(material="crude")},
        units={
            "still": Unit(modes={"on": mode("crude", {"light": 0.5, "heavy": 0.5})}),
            "treater": Unit(modes={"on": mode("light", "premium")}),
            "cracker": Unit(modes={"on": mode("heavy", "gas")}),
        },
        tanks={
            "buffer": Tank(materials=("heavy",), capacity=20),
            "product": Tank(materials=("premium",), capacity=200, lift_rate=10),
        },
        outlets={"rack": Outlet(material="gas")},
        connections=pipes(
            "well still crude",
            "still treater light",
            "still buffer heavy",
            "buffer cracker heavy",
            "cracker rack gas",
            "treater product premium",
        ),
    )
    changes, settings = _split(options)
    return assembled(plant, changes, **settings)


def sour(scenario, crude):
    """The scenario with this much sulfur in its crude, and at most 10 allowed in premium."""
    materials = {
        "crude": Material(properties={"sulfur": crude}),
        "premium": Material(specs={"sulfur": Spec(max=10)}),
    }
    plant = replace(scenario.plant, properties={"sulfur": Property()}, materials=materials)
    return replace(scenario, plant=plant)


def stocked(level, material="premium", **fields):
    """The changes that give a tank an opening stock."""
    return {"initial_level": level, "initial_material": material, **fields}


def plan(*parts):
    """A schedule from rows, and from lists of rows."""
    rows = [row for part in parts for row in (part if isinstance(part, list) else [part])]
    return Schedule(
        tuple(row for row in rows if isinstance(row, Run)),
        tuple(row for row in rows if isinstance(row, Transfer)),
    )


def flow(pipe, start, end, rate):
    return Transfer(*pipe.split(), start, end, rate * (end - start))


def blend(start, end, rate=5, grade="premium", tank="east"):
    """The rows of one run in the shop."""
    return [
        Run("mixer", grade, start, end),
        flow("well mixer crude", start, end, rate),
        flow(f"mixer {tank} {grade}", start, end, rate),
    ]


def lift(start, end, rate=10, tank="east", to="ship", grade="premium"):
    return flow(f"{tank} {to} {grade}", start, end, rate)


def distil(start, end, rate=8):
    """The rows that run the line's still and treater."""
    halves = ("still treater light", "still buffer heavy", "treater product premium")
    return [
        Run("still", "on", start, end),
        Run("treater", "on", start, end),
        flow("well still crude", start, end, rate),
        *(flow(pipe, start, end, rate / 2) for pipe in halves),
    ]


def crack(start, end, rate=4):
    """The rows that run the line's cracker."""
    ways = ("buffer cracker heavy", "cracker rack gas")
    return [Run("cracker", "on", start, end), *(flow(pipe, start, end, rate) for pipe in ways)]


def broken(verdict):
    """Each rule that an audit finds broken, and where."""
    return sorted({(fault.rule, fault.where) for fault in verdict.violations})
