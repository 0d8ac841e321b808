"""Young bass that share a pool of prey (DeAngelis et al. 1993)."""
