"""Hazard studies: from a hazard.toml and its files, or from an event."""
