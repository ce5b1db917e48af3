"""What leaves bivcore: tables, JSON, reports, scripts and saved analyses."""
