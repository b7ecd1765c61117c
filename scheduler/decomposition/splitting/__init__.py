"""Cutting a plant into sub-problems, solving each, and joining their line-ups."""
