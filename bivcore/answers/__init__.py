"""From a result to lives, curves and effects, each with its interval."""
