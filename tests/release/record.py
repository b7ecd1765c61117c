"""Has release 0.2.0 save its files. The README says how this was run."""

import json
import os
import shutil
from pathlib import Path
from threading import Event
from typing import Any

import ullage
from release.opening import OPENERS, RUN
from release.surface import PACKAGES, SAVED, commands, plain, public_names
from typer.testing import CliRunner
from ullage.cli.app import app
from ullage.network import Run, Schedule, Transfer
from ullage.scenarios.checkpoints import fingerprint

# At hour 11 a run, a batch, a lift and a shipment are all under way.
PLAN = Schedule(
    (Run("still", "normal", 4, 14), Run("kettle", "boil", 0, 4), Run("kettle", "boil", 9, 13)),
    (
        Transfer("well", "still", "crude", 4, 14, 50),
        Transfer("still", "diesel_tank", "diesel", 4, 14, 40),
        Transfer("still", "flare", "gas", 4, 14, 10),
        Transfer("diesel_tank", "ship", "diesel", 10, 15, 40),
        Transfer("fat_supply", "kettle", "fat", 0, 0, 5),
        Transfer("kettle", "bin", "soap", 4, 4, 5),
        Transfer("bin", "town", "soap", 8, 8, 5),
        Transfer("fat_supply", "kettle", "fat", 9, 9, 6),
        Transfer("kettle", "bin", "soap", 13, 13, 6),
        Transfer("bin", "town", "soap", 16, 16, 6),
    ),
)
COMMANDS = (
    "convert everything-typed.yaml everything.yaml",
    "convert everything-typed.yaml everything.xlsx",
    "state works.yaml schedule --at 11 --out state.yaml",
    "audit works.yaml schedule --samples 3 --out audit",
    "solve works.yaml --state state.yaml --previous schedule --work-limit 0.2 --out solve",
    f"{RUN} --out run",
)


def save_results() -> None:
    ullage.write_schedule(PLAN, "schedule")
    for line in COMMANDS:
        result = CliRunner().invoke(app, line.split(), catch_exceptions=False)
        assert result.exit_code == 0, result.output
    shutil.move("audit/results.xlsx", "schedule.xlsx")
    # What a run leaves if it is killed after its first re-plan.
    Path("half-run/checkpoints").mkdir(parents=True)
    for name in ("0000.json", "0001.json"):
        shutil.move(f"run/checkpoints/{name}", "half-run/checkpoints")
    shutil.rmtree("run/checkpoints")
    for folder in ("audit", "solve", "run"):
        for path in Path(folder).iterdir():
            if path.suffix != ".json":
                path.unlink()


def save_half_an_experiment() -> None:
    stop = Event()
    ullage.conduct(
        ullage.load_experiment("trial.yaml"),
        "half-experiment",
        processes=1,
        on_result=lambda _, done, planned: stop.set() if done >= planned / 2 else None,
        stop=stop,
    )


def save(name: str, entries: dict[str, Any]) -> None:
    """One entry to a line."""
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    Path(name).write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    assert ullage.__version__ == "0.2.0" and not (SAVED / "names.json").exists()
    os.chdir(SAVED)
    save_results()
    save_half_an_experiment()
    names = {f"{home}.{name}": it for home in PACKAGES for name, it in public_names(home).items()}
    save("names.json", names)
    save("commands.json", commands())
    save("values.json", {name: plain(opened(SAVED / name)) for name, opened in OPENERS.items()})
    scenarios = ("everything-typed.yaml", "everything.xlsx", "works.yaml")
    save("fingerprints.json", {name: fingerprint(ullage.load(name)) for name in scenarios})
