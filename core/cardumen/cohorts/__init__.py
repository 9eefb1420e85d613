"""Methods that follow cohorts through ages or lengths."""
