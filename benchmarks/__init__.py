"""Measurements of speed and calibration. docs/performance.md and docs/validation.md give their results."""
