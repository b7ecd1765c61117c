# Kondili's batch plant over 10 hours, with durations that grow with the batch.
# The plant of Kondili, Pantelides and Sargent (1993). kondili-var-h12 gives the sources of its figures.
format: 1
extends: kondili-var-h12
name: kondili-var-h10
horizon: 10
