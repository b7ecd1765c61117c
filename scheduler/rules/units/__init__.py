"""The rules of units."""
