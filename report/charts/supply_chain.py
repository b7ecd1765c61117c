"""The supply chain: shipments from sites to markets, and stock and backorders by period."""

from collections import defaultdict
from collections.abc import Iterable

from ...network import Scenario
from ..results import Results
from ..wording import inert
from .style import MUTED, NEUTRAL, Chart, axis, chart, colours, pale
from .timeline import swatch

MOST_SERIES = 12


def flows(results: Results) -> Chart | None:
    """All that each site shipped to each market, by material."""
    if not (case := results.case) or not (shipments := case.verdict.periods.shipments):
        return None
    lanes: dict[tuple[str, str, str], float] = defaultdict(float)
    for row in shipments:
        lanes[row.site, row.market, row.material] += row.amount
    sites, markets, materials = (sorted({lane[part] for lane in lanes}) for part in range(3))
    palette = {name: colours(case.scenario).get(name, NEUTRAL) for name in materials}
    amount = f"%{{value:,.2f}} {inert(case.scenario.measure)}<extra></extra>"
    links = {
        "source": [sites.index(site) for site, _, _ in lanes],
        "target": [len(sites) + markets.index(market) for _, market, _ in lanes],
        "value": list(lanes.values()),
        "label": [inert(f"{material}, {site} to {market}") for site, market, material in lanes],
        "color": [pale(palette[material], 0.5) for _, _, material in lanes],
        "hovertemplate": f"%{{label}}<br>{amount}",
    }
    nodes = {"label": list(map(inert, sites + markets)), "color": MUTED, "thickness": 14, "pad": 14}
    nodes["hovertemplate"] = f"%{{label}}<br>{amount}"
    key = [swatch(inert(name, 30), colour) for name, colour in palette.items()]
    height = 200 + 36 * min(max(len(sites), len(markets)), 30)
    hidden = {"xaxis": {"visible": False}, "yaxis": {"visible": False}, "showlegend": True}
    return chart([{"type": "sankey", "node": nodes, "link": links}, *key], height, **hidden)


def stock(results: Results) -> Chart | None:
    """What each site's tanks hold after each period's shipments."""
    if not (case := results.case) or len(case.scenario.period_ends) < 2:
        return None
    rows = ((row.site, row.period, row.amount) for row in case.verdict.periods.stock)
    return _by_period(case.scenario, rows, "In stock")


def backorders(results: Results) -> Chart | None:
    """What each market is owed after each period's shipments."""
    if not (case := results.case):
        return None
    rows = ((row.market, row.period, row.owed) for row in case.verdict.periods.backorders)
    return _by_period(case.scenario, rows, "Owed")


def _by_period(
    scenario: Scenario, rows: Iterable[tuple[str, int, float]], title: str
) -> Chart | None:
    totals: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for name, period, amount in rows:
        if amount:
            series = name if name in totals or len(totals) < MOST_SERIES else "all others"
            totals[series][period] += amount
    traces = [
        {
            "type": "bar",
            "name": inert(name, 30),
            "x": list(amounts),
            "y": [round(amount, 3) for amount in amounts.values()],
            "width": 0.85,
            "hovertemplate": f"{inert(name)}, period %{{x}}<br>%{{y:,.2f}}<extra></extra>",
        }
        for name, amounts in sorted(totals.items())
    ]
    periods = len(scenario.period_ends)
    across = axis("Period", range=[0.4, periods + 0.6], dtick=1 if periods <= 15 else None)
    up = axis(f"{title}, {inert(scenario.measure)}")
    return (
        chart(traces, xaxis=across, yaxis=up, barmode="stack", showlegend=True) if traces else None
    )
