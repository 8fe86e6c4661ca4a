# conda env create --file environment.yml, from this folder. A test keeps it equal to pyproject.toml.
name: floodlens
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - affine>=3.0
  - bokeh>=3.8.2
  - cartopy>=0.24
  - contourpy>=1.3
  - datashader>=0.18
  - geoviews>=1.15
  - h5py>=3.11
  - holoviews>=1.22
  - netcdf4>=1.7
  - numba>=0.62
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - panel>=1.9
  - panel-material-ui>=0.16
  - param>=2.3
  - platformdirs>=4
  - pooch>=1.8
  - pyogrio>=0.10
  - pyproj>=3.7
  - rasterio>=1.4
  - rdata>=0.11
  - rich>=14
  - scikit-learn>=1.5
  - scipy>=1.14
  - shapely>=2.1
  - tornado>=6.4
  - typer>=0.20
  - tzdata>=2024
  - xarray>=2025.9
  - pip
  - pip:
      - xarray-selafin>=0.2
      - --editable .
