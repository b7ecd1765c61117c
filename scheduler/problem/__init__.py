"""What every method is given: a scenario seen from one state, in units that suit solvers."""
