"""What operators feel of a new plan, and the price on it."""
