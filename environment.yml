# `make lock` writes this. Every version is that of requirements.lock.
name: lowtail
channels:
  - conda-forge
dependencies:
  - python=3.11
  - numpy=2.4.6
  - scipy=1.17.1
  - pip
  - pip:
      - pandas==3.1.2
      - statsmodels==0.15.0
      - matplotlib==3.11.2
      - -r requirements.lock
      - -e .
