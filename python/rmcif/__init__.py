"""Robust minimum-cost integer flow: one plan for many cost scenarios."""
