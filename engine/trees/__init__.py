"""Event trees, fault trees, human reliability and the risk matrix."""
