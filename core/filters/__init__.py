"""The mathematics of the filters, free of any model."""
