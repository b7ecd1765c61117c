"""The nearest schedule that keeps the rules, and how it differs."""
