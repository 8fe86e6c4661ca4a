"""My river: build a case from uploads and clicks, check it, and run it."""

from .tab import RiverTab

__all__ = ["RiverTab"]
