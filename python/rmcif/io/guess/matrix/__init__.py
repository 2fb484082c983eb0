"""Matrices: origins down, and destinations across."""
