"""Distributions, dependence and effects; the likelihood, simulation and reliability, each written once."""
