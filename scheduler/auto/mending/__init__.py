"""A re-plan: the last plan is mended where it fails, for as long as that pays."""
