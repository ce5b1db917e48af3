"""Priors: one for each parameter, or one for several rates together."""
