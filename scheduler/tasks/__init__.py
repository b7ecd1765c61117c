"""A plant with no continuous unit as tasks with times of their own, for CP-SAT and an LP."""
