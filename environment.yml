name: lassokit
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - anywidget>=0.9
  - ipywidgets>=7.7.1
  - jinja2>=3.1
  - joblib>=1.4
  - jupyterlab>=4.2
  - matplotlib>=3.9
  - numba>=0.60
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - pillow>=10.3
  - psutil>=5.9
  - pyyaml>=6
  - scipy>=1.13
  - threadpoolctl>=3.5
  - tqdm>=4.66
  # To validate the notebooks:
  - nbval>=0.11
  - pytest>=8.2
  - pip
  - pip:
      - --editable .
