"""How a solve converged."""

from collections.abc import Sequence

from ..results import Results
from ..wording import inert
from .style import MUTED, PALETTE, WIDE_RATIO, Chart, Trace, axis, chart, fitted_axis


def convergence(results: Results) -> Chart | None:
    """The best result and the lower bound as the search went on."""
    if not results.history:
        return None
    seconds, best, bounds, sources = map(list, zip(*results.history, strict=True))
    seconds.append(max(results.summary.get("seconds", 0.0), seconds[-1]))
    found_by = {"hovertext": [*map(inert, sources), "end of the search"]}
    traces = [_steps("best so far", seconds, [*best, best[-1]], PALETTE[0]) | found_by]
    if any(bound is not None for bound in bounds):
        traces.append(_steps("lower bound", seconds, [*bounds, bounds[-1]], MUTED))
    across = axis("Seconds", rangemode="tozero")
    return chart(traces, xaxis=across, yaxis=_scale(results, [*best, *bounds]), showlegend=True)


def iterations(results: Results) -> Chart | None:
    """Each round's result, any bound for its slots, and how far a split plant's sides disagree."""
    if not (rows := results.rows("iterations")):
        return None
    rounds = list(range(1, len(rows) + 1))
    own, best, errors = ([row[key] for row in rows] for key in ("cost", "best", "coupling_error"))
    steps = {"hovertext": [inert(row["step"]) for row in rows], "mode": "markers"}
    traces = [
        _steps("best so far", rounds, best, PALETTE[0]),
        _steps("this round", rounds, own, MUTED) | steps,
    ]
    bounds = [row.get("slot_bound") for row in rows]
    if slots := max(row.get("slots") or 0 for row in rows):
        traces.append(_steps(f"bound for {slots} slots", rounds, bounds, PALETTE[1]))
    scale = _scale(results, own + best + bounds)
    axes = {"xaxis": axis("Round", dtick=len(rows) // 12 + 1), "yaxis": scale}
    if any(error is not None for error in errors):
        line = {"yaxis": "y2", "connectgaps": True, "line": {"color": PALETTE[2]}}
        traces.append(_steps("coupling error", rounds, errors, PALETTE[2]) | line)
        right = {"overlaying": "y", "side": "right", "showgrid": False, "tickmode": "auto"}
        axes["yaxis2"] = axis("Coupling error", rangemode="tozero", **right)
    return chart(traces, 320, **axes)


def _steps(name: str, xs: Sequence[float], ys: Sequence[float | None], colour: str) -> Trace:
    line = {"mode": "lines+markers", "line": {"shape": "hv", "color": colour}}
    return {"type": "scatter", "name": name, "x": xs, "y": ys, "marker": {"size": 5}, **line}


def _scale(results: Results, figures: Sequence[float | None]) -> Trace:
    makespan = results.scenario and results.scenario.objective == "makespan"
    title = "Makespan, h" if makespan else "Cost"
    known = sorted(figure for figure in figures if figure is not None)
    best = results.summary.get("cost")
    if known and not makespan and best is not None and best < 0:
        # No logarithm can tame a first schedule that costs far more than the last one earns.
        low = min(known[0], best)
        reach = max(best - low, -best / WIDE_RATIO)
        if known[-1] - best > WIDE_RATIO * reach:
            return axis(
                f"{title} (the dearest are cut off)", range=[low - reach / 5, best + 4 * reach]
            )
    return fitted_axis(title, figures)
