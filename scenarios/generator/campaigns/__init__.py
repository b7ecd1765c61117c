"""The basic shape: a random flowsheet, and a witness of steady campaigns."""
