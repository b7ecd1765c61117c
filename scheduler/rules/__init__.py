"""One module for each rule, with its rows for the detailed and for the aggregate model."""
