# `make lock` writes this. Python and the numerical packages are those of the lock file.
name: lowtail
channels:
  - conda-forge
dependencies:
  - python=3.11
  - numpy=2.4.6
  - scipy=1.17.1
  - pandas=3.1.2
  - statsmodels=0.15.0
  - pip
  - pip:
      - -r requirements.lock
      - -e .
