"""Simulated data, Monte Carlo studies of estimators, and test planning."""
