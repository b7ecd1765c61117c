"""Terminals: a tank farm is worked hour by hour, and its shipments are written down after."""
