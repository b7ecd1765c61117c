"""A schedule followed to the letter, into the logs that rules and prices read."""
