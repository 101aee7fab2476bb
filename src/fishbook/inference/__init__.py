"""Sampling, the Laplace approximation, summaries and convergence checks."""
