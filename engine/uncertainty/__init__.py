"""Distributions, seeded sampling, summaries and sensitivity."""
