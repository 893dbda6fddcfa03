mcm:
  methods:
    k-means: {label: K-means Nys, solver: k-means, settings: {rank: sqrt n}, experiments: [small]}
datasets:
  mine:
    title: My data
    credit: Who made it, and its licence
    shape: [400, 2]                         # rows in all files, and features after coding
    format: {kind: delimited, label: last}
    split: {train: 300, test: 100}
    files: [{path: mine/mine.csv, sha256: null}]
    joins: {mcm.small: select}              # or parameters, as {log2_sigma: 3, log10_lambda: -3}
