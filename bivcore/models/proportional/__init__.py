"""Closed forms for two components whose hazards are all multiples of one Weibull hazard."""
