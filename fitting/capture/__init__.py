"""Capture curves fitted to feeding trials, as in Fulford, Rice, Miller and Binkowski (2006)."""
