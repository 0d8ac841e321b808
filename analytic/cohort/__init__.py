"""Solutions of the cohort model."""
