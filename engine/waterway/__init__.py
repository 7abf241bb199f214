"""Waterway accident frequencies, and traffic from AIS."""
