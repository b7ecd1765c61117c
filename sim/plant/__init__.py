"""The live plant, in SimPy."""
