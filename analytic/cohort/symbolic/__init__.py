"""Closed forms of the cohort model. This work runs under `time_limit`, in a process of its own."""
