"""Observation operators, and the synthetic observations of twin experiments."""
