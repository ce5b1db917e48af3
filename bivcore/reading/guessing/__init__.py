"""Gives each column its role: as told, by its standard name, or on the evidence of its header and contents."""
