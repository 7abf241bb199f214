"""Settings, and the tables that hold runs, batches and datasets."""
