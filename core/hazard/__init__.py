"""Flood frequency, and hazard maps from a stack of flood maps (Giustarini et al. 2015)."""
