"""Seeded scenarios that are feasible by construction."""

from .cases import generate, generate_with_witness
from .lineups import SteadyState

__all__ = ["SteadyState", "generate", "generate_with_witness"]
