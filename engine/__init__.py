"""The mathematics. It knows no database, queue, network or web framework."""
