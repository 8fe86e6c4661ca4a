"""The line across a valley through which a gauge's discharge passes."""

from ..builder.sections import cross_section

__all__ = ["cross_section"]
