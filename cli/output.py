"""A command's output folder, checked before the work starts."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

import typer

from ..network import Schedule
from ..scenarios.export.results import SUMMARY, audit_tables, write_results
from ..scenarios.files.disk import prepare_output
from ..scenarios.loading.layers import source_files
from ..scenarios.plans import DATA
from ..scenarios.schedules import TABLES, WORKBOOK
from ..scenarios.states import OPENING, opening_text
from ..scenarios.tables.writer import Table, csv_files
from .terminal import say_whole

if TYPE_CHECKING:
    from ..report import Results

logger = logging.getLogger(__name__)

INFEASIBLE = 1
CHECKPOINTS = "checkpoints"
FILES = {
    "run": (SUMMARY, WORKBOOK, *TABLES),
    "solve": (SUMMARY, WORKBOOK, *TABLES),
    "roll": (SUMMARY, WORKBOOK, *TABLES, OPENING),
    "audit": (SUMMARY, WORKBOOK),
    "compare": (SUMMARY,),
    "experiment": (SUMMARY, "results.csv", "summary.csv", "timings.csv"),
}


class Output(NamedTuple):
    """Where results go, and the files that they must not replace."""

    folder: Path
    inputs: list[Path]

    @classmethod
    def prepared(
        cls,
        out: Path | None,
        command: str,
        source: str,
        overlays: list[str] | None,
        other_inputs: Sequence[Path] = (),
    ) -> "Output":
        inputs = [*source_files(source, overlays or ()), *other_inputs]
        return cls.checked(out, command, source, inputs)

    @classmethod
    def checked(cls, out: Path | None, command: str, source: str, inputs: list[Path]) -> "Output":
        from ..report.page import PAGE

        folder = out or cls.usual_folder(command, source)
        prepare_output(folder, (*FILES[command], PAGE, DATA), inputs)
        return cls(folder, inputs)

    @staticmethod
    def usual_folder(command: str, source: str) -> Path:
        return Path("out", f"{Path(source).stem}-{command}")

    def write(
        self,
        results: "Results",
        more: Mapping[str, Any] | None = None,
        schedule: Schedule | None = None,
        tables: Mapping[str, Table] | None = None,
        *,
        for_operators: bool = False,
    ) -> "Results":
        """Write the results with `more` in their summary, and `schedule` as the two CSV files.

        It has beside it any state that it starts from and, if it is `for_operators`, a shift sheet.
        A summary with explanations gains its `advice`. The report is made last, so that no fault in
        it can lose the results.
        """
        from ..report.advice import after_misses
        from ..report.page import PAGE, write_report
        from ..report.saved import data_text, saved_tables
        from ..report.shift.page import SHIFT_SHEET, page_text
        from ..report.shift.sheet import instructions, shift_sheet
        from ..report.unserved import unserved

        results = replace(results, summary=(summary := {**results.summary, **(more or {})}))
        if "explanations" in summary and "advice" not in summary:
            idle = unserved(results)
            summary["advice"] = " ".join(idle.advice) if idle else after_misses(results)
        tables = {**(audit_tables(results.verdict) if results.verdict else {}), **(tables or {})}
        texts, before = {}, saved_tables(self.folder)
        if for_operators:
            tables["shift"] = instructions(sheet := shift_sheet(results))
            texts[SHIFT_SHEET] = page_text(sheet)
        files = csv_files(tables) | texts
        digests = {name: _digest(text.encode()) for name, text in files.items()}
        if schedule and results.state and results.scenario:
            texts[OPENING] = opening_text(results.state, results.scenario.horizon)
        write_results(
            self.folder,
            summary,
            schedule,
            scenario=results.scenario,
            audited=results.schedule,
            state=results.state,
            tables=tables,
            texts=texts | {DATA: data_text(results, digests)},
            inputs=self.inputs,
        )
        self._clear({name: digest for name, digest in before.items() if name not in digests})
        if schedule and OPENING not in texts:
            self._remove(self.folder / OPENING)
        write_report(results, self.folder / PAGE, self.inputs)
        return results

    def _clear(self, stale: Mapping[str, str]) -> None:
        """Remove an earlier command's tables, unless they have been edited or are now inputs."""
        for path in [path for path in self.folder.iterdir() if path.name in stale]:
            self._remove(path, stale[path.name])

    def _remove(self, path: Path, digest: str | None = None) -> None:
        try:
            as_written = path.exists() and digest in (None, _digest(path.read_bytes()))
            if as_written and not any(map(path.samefile, self.inputs)):
                path.unlink()
        except OSError as error:
            logger.warning("An earlier command's %s was not removed: %s", path, error)

    def finish(self, feasible: bool) -> NoReturn:
        say_whole(f"Results are in {self.folder}; open report.html there")
        raise typer.Exit(0 if feasible else INFEASIBLE)


def _digest(content: bytes) -> str:
    return sha256(content).hexdigest()
