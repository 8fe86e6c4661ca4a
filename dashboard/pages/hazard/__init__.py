"""The Hazard tab: how often each place floods, from many flood maps and one long record."""

from .tab import HazardTab

__all__ = ["HazardTab"]
