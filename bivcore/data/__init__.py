"""The sample of lifetimes, and what it says with no model."""
