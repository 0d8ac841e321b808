"""Solutions of the recruitment model."""
