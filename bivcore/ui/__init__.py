"""The dashboard: shared widgets and state. The only part of bivcore that imports Streamlit."""
