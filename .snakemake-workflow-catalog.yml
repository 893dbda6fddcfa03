# How the Snakemake workflow catalog describes this workflow's use.
usage:
  mandatory-flags:
    desc: >-
      The workflow plans its jobs with the Python package gramless, so install that beside Snakemake first, with
      `pip install .` in a clone of this repository.
    flags: --keep-going
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
