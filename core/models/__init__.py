"""Models that a filter can drive."""
