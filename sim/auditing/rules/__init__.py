"""One short function for each rule, reading the logs of a replay."""
