# conda env create --file environment.yml, from this folder. Installs the same pinned set as the Makefile.
name: gramless
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable .
