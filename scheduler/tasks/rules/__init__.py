"""The rules of the task model."""
