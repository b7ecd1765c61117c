"""Parts of a plant that can be planned apart."""

from support.problems import opening
from ullage import load
from ullage.network import (
    Flowsheet,
)
from ullage.scheduler.problem.parts import independent_parts


def test_sites_and_independent_parts_come_from_the_graph():
    scenario = load("six-sites")
    assert list(Flowsheet(scenario.plant).sites()) == ["s1", "s2", "s3", "s4", "s5", "s6"]
    parts = independent_parts(opening(scenario))
    assert [list(part.flowsheet.sites()) for part in parts] == [
        ["s1", "s2", "s3"],
        ["s4", "s5", "s6"],
    ]
    assert sum(len(part.scenario.demand) for part in parts) == len(scenario.demand)
