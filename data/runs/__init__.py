"""Runs as things to ask for, cache, keep and share."""
