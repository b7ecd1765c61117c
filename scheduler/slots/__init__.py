"""The slot formulation: time as a row of line-ups, each held for a duration to be chosen."""
