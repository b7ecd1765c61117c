"""A scenario as the sheets of a workbook, and tables linked from YAML."""
