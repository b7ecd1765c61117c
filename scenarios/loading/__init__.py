"""From a name or a path, through overlays and checks, to a scenario."""
