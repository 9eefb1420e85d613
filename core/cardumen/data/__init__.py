"""Files to series, and series joined by year."""
