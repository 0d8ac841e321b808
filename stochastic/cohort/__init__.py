"""The simulator of the cohort model."""
