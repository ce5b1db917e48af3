"""The rules for the survivor."""
