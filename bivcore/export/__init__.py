"""What leaves bivcore: JSON, reports, scripts and saved analyses."""
