"""The verdict on a schedule: the rules that it breaks, its cost, and how demand fares."""
