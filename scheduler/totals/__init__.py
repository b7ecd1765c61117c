"""Each rule of the plant as rows of the aggregate model."""
