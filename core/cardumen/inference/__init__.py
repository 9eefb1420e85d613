"""Priors, likelihood, bootstrap and samplers. Nothing here knows of fish."""
