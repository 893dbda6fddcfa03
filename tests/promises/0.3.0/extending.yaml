preset: workstation
start_from: committed
studies: [mcm]
output: my-reports
publishers: false               # the package index has these two data sets
mcm:
  methods:
    k-means:
      label: K-means Nys
      solver: "mine:KMeans"     # the class KMeans in mine.py, or in an installed module of that name
      settings: {rank: sqrt n}  # the dataclass's fields
      experiments: [small]
      rows: [titanic, banana]   # leave this out for all rows
datasets:
  mine:
    title: My data
    credit: Who made it, and its licence
    shape: [400, 2]                         # rows in all files, and features after coding
    format: {kind: delimited, label: last}
    split: {train: 300, test: 100}
    files: [{path: mine/mine.csv, sha256: null}]
    joins: {mcm.small: select}              # or parameters, as {log2_sigma: 3, log10_lambda: -3}
