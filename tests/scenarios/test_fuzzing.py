"""Damaged files end in a result or an InputError, and never in another exception."""

import re
from contextlib import suppress
from random import Random

import pytest
from scenario_files import RUNS, TINY, TRANSFERS, save, save_schedule
from ullage.scenarios import InputError, load, read_schedule

SCENARIO = f"""{TINY}\
materials: {{diesel: {{grade: 1}}}}
events:
  - {{kind: derate, target: still, at: 1, duration: 2, factor: 0.5}}
  - {{kind: order, target: rush, at: 2, order: {{material: diesel, amount: 5, window: [3, 9]}}}}
"""
WORDS = [
    *("null", "[]", "{}", "[[1]]", "{a: b}", "{a: null}", "''", "-1", "nan", "1e400", "*a", "&a x"),
    *("<<", "extends", "format", "initial", "changeovers", "kind", "order", "events", "tanks"),
    *("still", "ship", "diesel", "\u0663", "\x07", "é", '"', ";", ",", "\n", "!!set", "'[key]'"),
]


def damaged(text: str, random: Random) -> bytes:
    """The text with a few words or bracketed values swapped for others, and sometimes a byte."""
    pattern = random.choice((r"([\w.]+)", r"([\w.]+)", r"(\[[^\[\]]*\]|\{[^{}]*\})|$^"))
    pieces = re.split(pattern, text)
    for _ in range(random.randint(1, 3) if len(pieces) > 1 else 0):
        pieces[random.randrange(1, len(pieces), 2)] = random.choice(WORDS)
    content = bytearray("".join(pieces).encode())
    if random.random() < 0.2:
        content[random.randrange(len(content))] = random.randrange(256)
    return bytes(content)


@pytest.mark.parametrize("seed", range(3))
def test_scenarios(tmp_path, seed):
    random, path, base = Random(seed), tmp_path / "damaged.yaml", save(tmp_path)
    for _ in range(200):
        path.write_bytes(damaged(SCENARIO, random))
        with suppress(InputError):
            load(path) if random.random() < 0.7 else load(base, [path])


@pytest.mark.parametrize("seed", range(3))
def test_schedules(tmp_path, seed):
    random, scenario = Random(seed), load(save(tmp_path))
    for trial in range(100):
        name, text = random.choice((("runs.csv", RUNS), ("transfers.csv", TRANSFERS)))
        folder = save_schedule(tmp_path / str(trial))
        (folder / name).write_bytes(damaged(text, random))
        with suppress(InputError):
            read_schedule(folder, scenario)
