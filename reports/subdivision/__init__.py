"""Plots and tables for the reports on subdivision rules."""
