"""Plots and tables for the reports on waterways and their traffic."""
