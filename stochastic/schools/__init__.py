"""The simulator of the school model."""
