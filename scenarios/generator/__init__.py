"""Seeded scenarios that are feasible by construction."""

from .cases import SHAPES, generate, generate_with_witness
from .lineups import SteadyState

__all__ = ["SHAPES", "SteadyState", "generate", "generate_with_witness"]
