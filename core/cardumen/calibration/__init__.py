"""How well a fit recovers a known truth."""
