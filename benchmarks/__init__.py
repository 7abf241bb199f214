"""Speed and memory against a fair baseline in the same run: `python -m benchmarks.NAME`."""
