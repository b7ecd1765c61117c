"""The decomposition methods of Shah (2015), built from cuts of the plant's graph."""
