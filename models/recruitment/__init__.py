"""A stock thinned by a death rate that depends on its own numbers."""
