"""Risk from accident records."""
