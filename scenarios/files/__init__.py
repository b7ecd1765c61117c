"""Reading and writing files, values that remember their place, and faults."""
