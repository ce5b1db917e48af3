"""Files to a validated sample."""
