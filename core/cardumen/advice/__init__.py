"""From fits to decisions: comparison, averaging, risk and economics."""
