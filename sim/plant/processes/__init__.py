"""The actors' stories. Each can begin again from the live state, as a process cannot be copied."""
