"""The default method: CP-SAT sequences, LPs time, MIPs mend, and restarts keep it moving."""
