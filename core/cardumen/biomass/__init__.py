"""Biomass dynamics: surplus production, delay models and Catch-MSY."""
