"""A cohort of larvae that grow and die independently of each other."""
