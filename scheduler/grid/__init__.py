"""Solves the detailed model on a grid a piece at a time: relax-and-fix, then fix-and-optimise."""
