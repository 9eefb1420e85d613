"""Plots and the HTML report, from a stored result, its draws and its request alone."""
