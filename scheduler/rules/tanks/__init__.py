"""The rules of tanks."""
