"""Whether a result can be trusted: checks of fit, warnings and the verdict."""
