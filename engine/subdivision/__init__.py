"""Required subdivision index: formulas, cost curves, fleet GCAF and the optimiser."""
