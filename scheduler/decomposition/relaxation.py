"""The Lagrangian relaxation on the exact model, and the bound that its two sides prove.

Write B and P for the sides' own costs, and x and y for their copies of the coupled figures. For
any multipliers u, min(B + u.x) + min(P - u.y) is no more than B + P of any schedule on these slots.
"""

from copy import copy
from math import inf, isfinite

from ..models.detailed import Model
from ..models.outline import Outline
from ..models.reading import read_outline
from ..rules.detailed_rules import build
from ..search.bound import SAFETY, lower_bound
from ..solvers.answer import Answer
from ..solvers.cores import in_parallel
from ..solvers.linear import solve_linear
from ..solvers.program import Program
from .coupling import carried
from .pricing import Figures, Pricing, Response, negated
from .sides import Split
from .splitting.joining import moved
from .splitting.parts import CutStream
from .splitting.preprocessing import downstream_part

# A side with more switches than this is bounded by its LP: a MIP would take seconds to prove more.
MOST_SWITCHES = 250


class Relaxation:
    """The sides with every choice open, and with no limit that a real schedule could pass.

    It is strengthened as in equations 43 to 48 of the dissertation, but only by what is proven.
    """

    def __init__(self, split: Split) -> None:
        self.split, self.ceiling = split, inf
        # Those of the latest solve, if it proved them the best.
        self.blend_choices: Outline | None = None
        self._needs: dict[tuple[CutStream, ...], float] = {}
        part = downstream_part(split.problem, split.blend_places, at_peak=True)
        self._blend = build(part, moved(split.outline, part))
        self._production = build(split.production.part.problem, split.production.outline)
        self._work = split.blend.part.work
        split.production.rules.append(self._supply_needs)
        # In place of 43 and 44: the runs, changeovers and tanks that the orders take in any case.
        if (least := lower_bound(part, split.budget.grant(self._work)).value) is not None:
            self._blend.program.at_least(self._blend.program.cost(), least)
        self._least_production = self._linear(
            self._priced(Pricing(), production=True).program
        ).bound

    @property
    def holds(self) -> bool:
        """A stand-in supply loses what a pool upstream mixed, and a strict search any waiver."""
        problem = self.split.problem
        waived = problem.costs.off_spec is not None and problem.assays.limits
        return not waived and set(problem.pools.tanks) <= set(self.split.blend_places)

    def tighten(self, ceiling: float) -> None:
        """Look only at schedules that cost no more than one in hand. Stands for 45 to 48.

        That caps the blend side's cost, so it must take so much, which production must then give.
        """
        if ceiling >= self.ceiling or not isfinite(self._least_production):
            return
        self.ceiling, program = ceiling, self._blend.program
        program.at_most(program.cost(), ceiling + SAFETY * abs(ceiling) - self._least_production)
        links = self.split.coupling.links
        groups = [tuple(links), *((link,) for link in links)]
        groups += [tuple(one for one in links if one.target == link.target) for link in links]
        for group in dict.fromkeys(groups):
            taking = program.copy()
            taking.charges = [carried(self._blend, group, self.split.timely)]
            if not self.split.budget.cut_off and (least := self._linear(taking)).proven and least:
                self._needs[group] = least.cost * (1 - SAFETY)

    def solve(self, multipliers: Figures) -> tuple[Response, Response] | None:
        """Each side's figures at its best, with its dual bound as the value."""
        models = [
            self._priced(Pricing(multipliers)),
            self._priced(Pricing(negated(multipliers)), True),
        ]
        allowance = self.split.budget.grant(self._work)

        def bounded(model: Model) -> Response | None:
            small = sum(column.integer for column in model.program.columns) <= MOST_SWITCHES
            answer = solve_linear(model.program, allowance, brief=True) if small else Answer()
            if model is models[0]:
                exact = answer and answer.proven
                self.blend_choices = read_outline(model, answer) if exact else None
            if not (answer and isfinite(answer.bound)):
                answer = self._linear(model.program)
            if not (answer and isfinite(answer.bound)):
                return None
            return Response(self.split.coupling.read(model, answer), answer.bound)

        blend, production = in_parallel(bounded, models)
        return (blend, production) if blend and production else None

    def bound(self, value: float) -> float:
        """What the sides' dual bounds prove, given that dearer schedules were left out."""
        value = min(value, self.ceiling)
        return value - SAFETY * abs(value)

    def _supply_needs(self, model: Model) -> None:
        for links, least in self._needs.items():
            model.program.at_least(carried(model, links, self.split.timely), least)

    def _priced(self, pricing: Pricing, production: bool = False) -> Model:
        model = copy(self._production if production else self._blend)
        model.program = model.program.copy()
        (self.split.production if production else self.split.blend).price(pricing, model)
        return model

    def _linear(self, program: Program) -> Answer:
        answer = solve_linear(program.without_integers(), self.split.budget.grace())
        return answer if answer.proven else Answer()
