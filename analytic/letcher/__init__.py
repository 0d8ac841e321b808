"""The Markov chain of Letcher's model."""
