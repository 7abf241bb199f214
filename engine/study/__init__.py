"""Several analyses joined in one run."""
