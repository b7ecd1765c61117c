"""The detailed and the aggregate model, before any rule is written into them."""
