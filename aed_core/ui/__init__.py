"""Shared controls, maps, charts and background solves: the only part that imports Streamlit."""
