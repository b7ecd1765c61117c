"""The figures to compare with. See docs/benchmarks.md for where they come from."""

# N. K. Shah, PhD dissertation, Rutgers 2015, table 6.5: cost less the `runs` term.
PUBLISHED = {
    "refinery-01": 396.78,
    "refinery-02": 550.64,
    "refinery-03": 14656.00,
    "refinery-04": 544.81,
    "refinery-05": 440.19,
    "refinery-06": 715.91,
    "refinery-07": 440.61,
    "refinery-08": 577.37,
    "refinery-09": 702.34,
    "refinery-10": 615.85,
}

# The whole cost of reference schedules, found by MIP search from sequences partly picked by eye.
REFERENCE = {
    "refinery-01": 384.55,
    "refinery-02": 526.28,
    "refinery-03": 11023.00,
    "refinery-04": 537.00,
    "refinery-05": 426.00,
    "refinery-06": 672.00,
    "refinery-07": 380.00,
    "refinery-08": 555.46,
    "refinery-09": 725.00,
    "refinery-10": 585.68,
}

# The same dissertation, tables 3.3 and 3.4: hours.
MAKESPANS = {
    "diesel-standing-1": 26.149,
    "diesel-standing-2": 163.352,
    "diesel-standing-3": 79.328,
    "diesel-standing-4": 235.890,
    "diesel-running-1": 97.0,
    "diesel-running-2": 191.0,
    "diesel-running-3": 215.0,
    "diesel-running-4": 235.0,
}

# Chapter 7's refinery configurations, as overlays.
CONFIGURATIONS = {
    "rundown": (),
    "second blender": ("second-blender",),
    "diesel component tanks": ("diesel-component-tanks",),
    "all component tanks": ("diesel-component-tanks", "jet-component-tanks"),
}
