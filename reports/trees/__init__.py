"""Plots and tables for the reports on event and fault trees."""
