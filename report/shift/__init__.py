"""The sheet that an operator is handed: what to do in the hours ahead, and the levels to expect."""
