"""The charts that share one time axis, and zoom together."""
