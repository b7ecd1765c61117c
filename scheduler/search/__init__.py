"""The default method, and the steps from choices to audited schedules that all methods share."""
