"""The page: the templates, filled with the results and their charts."""

import gzip
from base64 import b64encode
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, Undefined

from ..network import Event
from ..scenarios.files.disk import write_files
from ..scenarios.loading.layers import Source
from ..sim.alerts import describe
from . import risks
from .charts import costs, search, supply_chain
from .charts.flowsheet import flowsheet, sites
from .charts.qualities import qualities, specified
from .charts.style import crude_colours
from .charts.timelines.compositions import compositions
from .charts.timelines.feeds import feeds
from .charts.timelines.gantt import gantt, plan_against_actual
from .charts.timelines.levels import levels
from .charts.timelines.rates import rates
from .charts.timelines.resources import resources
from .charts.waiting import waiting
from .results import Results
from .service import outlets_in_need
from .slate import slate
from .unserved import unserved
from .wording import between, count, number, percent, spec_text, upheaval, when, with_measure

PAGE = "report.html"
MOST_SITES = 20
# From 1 to 9. More makes a page lighter, and every command slower.
PACKING = 4


def write_report(results: Results, path: Source = PAGE, inputs: Iterable[Path] = ()) -> None:
    """Write one HTML file that needs no network. It never takes the place of one of `inputs`."""
    path = Path(path)
    write_files(path.parent, {path.name: _page(results)}, inputs)


def _page(results: Results) -> str:
    scenario, case = results.scenario, results.case
    start = scenario.start if scenario else None
    return charted_page(
        "page.html",
        results=results,
        summary=results.summary,
        scenario=scenario,
        measure=scenario.measure if scenario else "amount",
        unserved=unserved(results),
        standings=risks.standings(results),
        outlets_short=risks.outlets_short(results),
        shortcomings=risks.shortcomings(results),
        outlets_in_need=outlets_in_need(scenario.plant) if scenario else [],
        closing_misses=risks.closing_misses(case.scenario, case.verdict) if case else [],
        vessel_times=risks.vessel_times(case.scenario, case.verdict) if case else [],
        margin=-(results.summary.get("costs") or {}).get("margin", 0.0),
        feeds=risks.feed_standings(case) if case else [],
        slate=slate(case.verdict) if case else None,
        crude_colours=crude_colours(scenario) if scenario else {},
        little_slack=risks.LITTLE_SLACK,
        debts=risks.debts(results),
        certificates=[one for one in case.verdict.certificates if one.specs] if case else [],
        events=scenario.events_of(Event) if scenario else [],
        describe=lambda event: describe(event, start),
        missed_limits=risks.missed_limits,
        when=lambda hour: when(start, _given(hour)),
        charts=_charts(results),
    )


def charted_page(template: str, **values: Any) -> str:
    """A template that extends frame.html, which holds all that its charts need."""
    return templates().get_template(template).render(plotly=_packed_plotly(), **values)


@cache
def _packed_plotly() -> str:
    script = (files("plotly") / "package_data" / "plotly.min.js").read_bytes()
    return b64encode(gzip.compress(script, PACKING, mtime=0)).decode()


def _charts(results: Results) -> dict[str, Any]:
    draws = (gantt, resources, waiting, levels, rates, compositions, feeds)
    draws += (plan_against_actual, search.convergence, search.iterations)
    draws += (costs.costs, costs.methods, costs.policies, costs.robustness)
    draws += (supply_chain.flows, supply_chain.stock, supply_chain.backorders)
    names = list(sites(results.scenario.plant))[:MOST_SITES] if results.scenario else []
    return {draw.__name__: draw(results) for draw in draws} | {
        "flowsheets": {site: flowsheet(results, site) for site in names or [None]},
        "qualities": [qualities(results, name) for name in specified(results)],
        "differences": [costs.differences(results, policy) for policy in ("none", "hindsight")],
    }


@cache
def templates() -> Environment:
    found = Environment(
        loader=PackageLoader("ullage.report"), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    found.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "default": float}
    found.filters["number"] = lambda value: number(_given(value))
    found.globals |= {"count": count, "spec_text": spec_text, "with_measure": with_measure}
    found.globals["upheaval"] = upheaval
    found.filters["between"] = between
    found.filters["percent"] = lambda share: percent(_given(share))
    return found


def _given(value: Any) -> Any:
    """A summary from an earlier release lacks some keys, and JSON has null for infinity."""
    return None if isinstance(value, Undefined) else value
