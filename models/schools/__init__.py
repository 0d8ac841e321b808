"""Fish in schools that merge while fish die (Powers 2004)."""
