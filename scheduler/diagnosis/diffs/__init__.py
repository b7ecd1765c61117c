"""How two plans differ: in their jobs, their costs and what comes of each shipment."""
