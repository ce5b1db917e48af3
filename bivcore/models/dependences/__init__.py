"""The frailties and copulas."""
