"""Markov chains, Markov processes, birth–death processes and the Poisson process."""
