"""Specs on what comes out of tanks of mixed feeds, which no LP can state exactly."""
