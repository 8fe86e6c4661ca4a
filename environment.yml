# conda env create --file environment.yml, from this folder. A test keeps it equal to pyproject.toml.
name: floodlens
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - bokeh>=3.8.2
  - cartopy>=0.24
  - contourpy>=1.3
  - datashader>=0.18
  - geoviews>=1.15
  - holoviews>=1.22
  - netcdf4>=1.7
  - numba>=0.62
  - numpy>=2.0
  - pandas>=2.2
  - panel>=1.9
  - panel-material-ui>=0.16
  - param>=2.3
  - pooch>=1.8
  - pyproj>=3.7
  - rasterio>=1.4
  - rdata>=0.11
  - rich>=14
  - scipy>=1.14
  - tornado>=6.4
  - typer>=0.20
  - xarray>=2025.1
  - pip
  - pip:
      - --editable .
