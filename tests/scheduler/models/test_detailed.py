"""The detailed model admits what the audit does, and the envelope knows a plant's limits."""

import pytest
from support.plants import FEASIBLE, blend, mode, plan, reference, shop
from support.problems import opening
from ullage import audit, load
from ullage.network import Run
from ullage.scenarios.generator import SHAPES, generate_with_witness
from ullage.scheduler.models.envelope import Envelope
from ullage.scheduler.models.tracing import trace
from ullage.scheduler.search.candidates import judge
from ullage.scheduler.search.timing import retime
from ullage.scheduler.solvers.budget import Allowance


@pytest.mark.parametrize("rests", [True, False])
@pytest.mark.parametrize("shape", SHAPES)
def test_one_model_admits_the_witness_of_every_shape(shape, rests):
    for seed in range(3):
        scenario, witness = generate_with_witness(seed, 4, size="medium", shape=shape)
        given = judge(problem := opening(scenario), witness)
        assert retime(problem, given.traced(rests=rests), Allowance()).cost <= given.cost + 0.01


@pytest.mark.parametrize("name", FEASIBLE)
def test_the_model_admits_each_reference_schedule(name):
    scenario, schedule = reference(name)
    problem, verdict = opening(scenario), audit(scenario, schedule)
    retimed = retime(problem, trace(problem, schedule, verdict.makespan), Allowance())
    assert retimed.score <= (verdict.makespan if problem.for_makespan else verdict.cost) + 0.01


def test_a_blender_s_flow_may_go_on_across_a_change_of_mode():
    modes = {name: mode("crude", "premium") for name in ("premium", "other")}
    problem = opening(shop(mixer={"modes": modes, "blender": True}))
    runs = Run("mixer", "premium", 0, 3), Run("mixer", "other", 3, 4)
    given = judge(problem, plan(*runs, blend(0, 4)[1:]))
    assert retime(problem, given.outline, Allowance()).cost == given.cost


def test_the_envelope_knows_what_the_crude_units_can_keep_up():
    scenario = load("refinery")
    problem = opening(scenario)
    envelope = Envelope(problem)
    (carb,) = envelope.streams_into("carb_diesel")
    (face,) = [face for face in envelope.faces if min(face.weights) >= 0]
    steady = envelope.ceiling(face, problem.eras[0]) / face.weights[envelope.streams.index(carb)]
    # At least half of the grade is treated diesel: 2.5 an hour from stock, 21% of crude for good.
    assert envelope.peak(carb) == pytest.approx(2.5 / 0.5)
    assert steady == pytest.approx(0.21 * (7.292 + 4.167) / 0.5, rel=1e-3)
    assert dict(face.prices).keys() == {"diesel_hds_feed"}
