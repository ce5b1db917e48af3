"""Rates, clocks and stress laws; the likelihood, simulation and reliability, each written once."""
