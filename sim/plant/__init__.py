"""The live plant: SimPy processes on the plant's graph, and the arbiter that they ask."""
