"""Closed forms of the cohort model. This work runs under `time_limit`, and imports only SymPy."""
