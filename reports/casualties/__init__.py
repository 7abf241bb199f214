"""Plots and tables for the reports on accident records."""
