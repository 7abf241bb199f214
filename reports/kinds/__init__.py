"""One module a kind, named after it, with `describe(scenario, result) -> View`."""
