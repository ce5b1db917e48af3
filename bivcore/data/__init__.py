"""Files to a validated, immutable sample."""
