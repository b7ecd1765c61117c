"""The command that compares policies and methods over many seeds."""

from collections.abc import Mapping
from typing import Annotated, Any

from typer import Argument, Option

from ...scenarios.export import results
from .. import options
from ..findings import show_findings
from ..output import Output
from ..progress import stop_on_interrupt
from ..terminal import figure, note, say


def experiment(
    source: Annotated[str, Argument(metavar="FILE", help="An experiment file, or a bundled one.")],
    processes: Annotated[
        int | None, Option(metavar="N", min=1, max=512, help="How many runs go on at once, here.")
    ] = None,
    cluster: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on the Dask scheduler at this address.")
    ] = None,
    out: options.Out = None,
    verbose: options.Verbose = 0,
) -> None:
    """Compare policies and methods over many seeds. Run it again to resume."""
    from ...report import Results
    from ...scenarios.experiments import conduct, load_experiment
    from ...scenarios.experiments.statistics import FEWEST_SEEDS

    design = load_experiment(source)
    output = Output.checked(out, "experiment", source, list(design.inputs))
    note(f"Experiment {design.name}: {len(design.arms) * len(design.seeds)} runs. Ctrl-C stops it.")
    with stop_on_interrupt() as stop:
        findings = conduct(
            design,
            output.folder,
            processes=processes,
            cluster=cluster,
            on_result=_show,
            stop=stop,
            on_notice=note,
        )
        output.write(Results.of_experiment(findings), tables=results.experiment_tables(findings))
    show_findings(findings)
    if any(row.runs - row.failed < FEWEST_SEEDS for row in findings.summary):
        say(f"A mean of fewer than {FEWEST_SEEDS} seeds gets no interval, and may be far out.")
    if unfinished := findings.planned - len(findings.records):
        say(f"Interrupted with {unfinished} runs to go. The same command goes on from here.")
    output.finish(not unfinished and any("cost" in record for record in findings.records))


def _show(record: Mapping[str, Any], done: int, planned: int) -> None:
    if "error" in record:
        outcome = f"failed: {record['error']}"
    else:
        outcome = f"{record['objective']} {figure(record['objective_value'])}"
        outcome += f", breaks {record['broken_rules']}" * (not record["feasible"])
    labels = ", ".join(record[key] for key in ("scenario", "method", "policy"))
    note(f"{done:{len(str(planned))}}/{planned}  {labels}, seed {record['seed']}: {outcome}")
