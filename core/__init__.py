"""Pure computation: NumPy and xarray in and out; no file and no widget."""
