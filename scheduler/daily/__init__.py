"""The scheduler's morning: what has happened comes in, and the plan is rolled forward."""
