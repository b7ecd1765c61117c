"""Histories of events drawn from a seed, and one schedule under many."""
