"""From AIS reports to passages, traffic tables, lateral fits and a waterway scenario."""
