"""Results as sentences and tables, for the pages, the report and the terminal."""
