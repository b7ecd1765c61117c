"""Linear programs as plain data, limits on their solves, and the only door to OR-Tools."""
