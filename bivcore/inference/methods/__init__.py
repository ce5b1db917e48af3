"""A file for each method of fitting."""
