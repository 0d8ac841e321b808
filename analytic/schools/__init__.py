"""Solutions of the school model."""
