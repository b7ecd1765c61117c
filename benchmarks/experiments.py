"""The bundled experiments. They have work limits, so their figures repeat on a busy machine."""

from tempfile import TemporaryDirectory

import ullage
from commands import Rows


def _summary(name: str) -> Rows:
    with TemporaryDirectory() as folder:
        findings = ullage.conduct(ullage.load_experiment(name), folder)
    yield "policy", "mean cost", "median", "removed, %", "orders missed, mean", "nervousness, h"
    for arm in findings.summary:
        costs = (round(cost or 0) for cost in (arm.cost, arm.median_cost))
        removed = None if arm.removed is None else f"{100 * arm.removed:.1f}"
        yield arm.policy, *costs, removed, arm.orders_missed, round(arm.nervousness or 0)


def policies() -> Rows:
    return _summary("policies")


def margins() -> Rows:
    return _summary("margins")
