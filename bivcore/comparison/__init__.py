"""Several models or methods on the same data."""
