"""The keys of a scenario, from checked values to the plant model and back."""
