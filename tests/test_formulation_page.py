"""The page of the formulation names the modules that the models are built from."""

import re
from pathlib import Path

from ullage.scheduler.rules.aggregate_rules import AGGREGATE_RULES, FIXED_COSTS
from ullage.scheduler.rules.detailed_rules import DETAILED_RULES

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs" / "explanation" / "formulation.md").read_text(encoding="utf-8")
NAMED = set(re.findall(r"`([\w/]+\.py)`", PAGE))


def test_the_module_of_every_rule_is_named():
    rules = [*DETAILED_RULES, *(rule for rule, _ in AGGREGATE_RULES), *FIXED_COSTS]
    modules = {rule.__module__.removeprefix("ullage.scheduler.") for rule in rules}
    assert {module.replace(".", "/") + ".py" for module in modules} - NAMED == set()


def test_every_module_named_exists():
    assert {name for name in NAMED if not (ROOT / "scheduler" / name).is_file()} == set()
