"""A result as words, tables, plots, GeoJSON and an HTML page."""
