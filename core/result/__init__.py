"""The result of a run: one xarray dataset, and what is derived from it."""
