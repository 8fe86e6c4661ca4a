"""Read a gauge's record from a table, a NetCDF file or an agency's export."""

from .reading import read_series
from .record import SERIES_OPTIONS, Record, SeriesOptions

__all__ = ["SERIES_OPTIONS", "Record", "SeriesOptions", "read_series"]
