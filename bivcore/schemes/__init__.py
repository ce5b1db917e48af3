"""How models meet each kind of data."""
