"""Spreadsheets to cells."""
