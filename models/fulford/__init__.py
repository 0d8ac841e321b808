"""Yellow perch larvae that hatch over weeks among fish predators (Fulford et al. 2006)."""
