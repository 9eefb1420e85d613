"""The separable catch-at-age model."""
