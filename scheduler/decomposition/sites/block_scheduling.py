"""The scheduling side of a batch plant: one problem for each site and period."""

from collections.abc import Hashable, Mapping
from functools import cache, partial
from math import ceil, inf
from typing import NamedTuple

from ...grid.plans import GridPlan
from ...models.arcs import Arc
from ...models.reading import chosen_arcs
from ...solvers.answer import Answer
from ...solvers.budget import Budget
from ...solvers.cores import CORES, in_parallel
from ...solvers.linear import solve_linear
from ...solvers.program import Column, Sum, literal
from ..pricing import Pricing, Response, joined
from .blocks import Block, blocks_of

# The work for one search of a site and period, and the number of rounds that it should leave time
# for. Where it cannot, a round searches only some. Fewer rounds end further from agreement.
LEAST_WORK, MOST_WORK, FEWEST_ROUNDS = 0.15, 0.5, 12
# What it takes to set the sizes of batches that are already chosen.
SIZING_WORK = 0.015
# A search stops this near its best. Nearer gives steadier rounds, and fewer of them.
BLOCK_GAP = 0.02
# A block may borrow batches from so many periods either side. More fit better, and take longer.
NEARBY = 30


class Pattern(NamedTuple):
    """A block's batches, with what they cost before prices, and the figures that they gave."""

    arcs: frozenset[Arc] = frozenset()
    cost: float = inf
    figures: Mapping[tuple[str, str], float] = {}


class Scheduling:
    """Each block pays for what its batches fall short of full.

    A round searches the blocks that are furthest from the plan. Each of the others only sizes the
    batches that suit it best, of those that its site has in any nearby period.
    `proposed` collects, for each plan, all the batches that any round has chosen.
    """

    def __init__(self, plans: list[GridPlan], scale: float, budget: Budget, seed: int) -> None:
        self.scale, self.budget, self.seed = scale, budget, seed
        self.proposed: dict[GridPlan, set[Arc]] = {plan: set() for plan in plans}
        blocks = [block for plan in plans for block in blocks_of(plan)]
        self._sites: dict[Hashable, list[Block]] = {}
        for block in blocks:
            self._sites.setdefault((block.plan, block.site), []).append(block)
        share = budget.left * CORES / (FEWEST_ROUNDS * max(len(blocks), 1))
        self.work = min(max(share, LEAST_WORK), MOST_WORK)
        spare = (share - SIZING_WORK) / (self.work - SIZING_WORK)
        self._searched_share = min(max(spare, 1 / FEWEST_ROUNDS), 1.0)
        self._latest = dict.fromkeys(blocks, Pattern())
        self._built = cache(Block.build)

    def respond(self, pricing: Pricing) -> Response | None:
        searched: list[Block] = []
        for own in self._sites.values():
            furthest = sorted(own, key=lambda block: -self._distance(pricing, block))
            searched += furthest[: ceil(self._searched_share * len(own))]
        sized = [block for block in self._latest if block not in searched]
        self.budget.grant((self.work * len(searched) + SIZING_WORK * len(sized)) / CORES)
        responses: list[Response | None] = []
        for blocks in (searched, sized):
            found = in_parallel(partial(self._schedule, pricing, blocks is searched), blocks)
            for block, (response, pattern) in zip(blocks, found, strict=True):
                self._latest[block] = pattern
                self.proposed[block.plan].update(map(block.placed, pattern.arcs))
                responses.append(response)
        return joined(responses)

    def _distance(self, pricing: Pricing, block: Block) -> float:
        figures = self._latest[block].figures.items()
        return sum(
            (figure - pricing.targets.get((*key, block.period), 0)) ** 2 for key, figure in figures
        )

    def _likeliest(self, pricing: Pricing, block: Block) -> Pattern:
        """Of the site's latest patterns, the one that would cost least here as it stands."""
        keys = [(key, (*key, block.period)) for key in self._latest[block].figures]
        terms = [
            (key, pricing.multipliers.get(own, 0), pricing.targets.get(own, 0)) for key, own in keys
        ]

        def priced(pattern: Pattern) -> float:
            figures = pattern.figures
            return pattern.cost + sum(
                price * figures[key] + pricing.penalty * (figures[key] - target) ** 2
                for key, price, target in terms
            )

        own = self._sites[block.plan, block.site]
        near = (self._latest[other] for other in own if abs(other.period - block.period) <= NEARBY)
        return (
            min((one for one in near if one.figures), key=priced, default=Pattern())
            if terms
            else Pattern()
        )

    def _schedule(
        self, pricing: Pricing, search: bool, block: Block
    ) -> tuple[Response | None, Pattern]:
        latest = self._latest[block]
        if self.budget.cut_off:
            return None, latest
        model, figures = self._built(block)
        program = model.program.copy()
        for key, figure in figures.items():
            pricing.charge_coarsely(program, figure * self.scale, key)
        switches = {
            arc: literal(on) for arc, (on, _) in model.batches.items() if isinstance(on, Sum)
        }

        def sized(pattern: Pattern) -> Answer:
            fixed = program.copy()
            for arc, column in switches.items():
                on = float(arc in pattern.arcs)
                fixed.columns[column] = Column(on, on, False, 1.0)
            return solve_linear(fixed, self.budget.grace(), brief=True)

        likeliest = self._likeliest(pricing, block)
        answer = Answer() if search else sized(likeliest)
        if not answer:
            program.hints = {
                column: float(arc in likeliest.arcs) for arc, column in switches.items()
            }
            allowance = self.budget.twin().grant(self.work, self.seed)
            answer = solve_linear(program, allowance, BLOCK_GAP, brief=True)
        if makeshift := not answer:
            # The latest batches, or at first none, are still a schedule, and need no search.
            program.hints = {}
            answer = sized(latest)
        if not answer:
            return None, latest
        found = {key: answer[figure] * self.scale for key, figure in figures.items()}
        own = {key[:2]: figure for key, figure in found.items()}
        pattern = Pattern(frozenset(chosen_arcs(model, answer)), answer[model.program.cost()], own)
        return Response(dict[Hashable, float](found.items()), answer.cost, makeshift), pattern
