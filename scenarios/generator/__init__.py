"""Seeded scenarios that are feasible by construction."""

from .campaigns.lineups import SteadyState
from .cases import SHAPES, generate, generate_with_witness

__all__ = ["SHAPES", "SteadyState", "generate", "generate_with_witness"]
