"""Larvae that feed, grow, starve and are eaten (Letcher et al. 1996)."""
