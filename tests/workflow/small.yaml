# A dozen fits on generated data, two of which wait for a selection. It draws one table.
preset: small
studies: [mcm]
presets:
  small: {description: A test., publishers: false}
cluster: {partition: test, most_memory_mb: 8000}
datasets:
  # With no `positive` it is planned as ten classes, so its exact fits ask a cluster for more minutes than the rest.
  board: {title: Board, credit: Generated, shape: [2500, 2], generator: checkerboard, split: {train: 2200, test: 300}}
mcm:
  presets:
    small:
      exhibits: [table3]
      methods: {rrls: null, scrf: null, ls-rff: null, parzen: null, auto: null}
      selection: {settings: {log2_sigma: [-9, 6], log10_lambda: [-3, 0]}}
      experiments:
        small:
          seeds: 2
          train: 300
          test: 300
          rows: {titanic: {data: board, train: 2200, parameters: select}, banana: {data: waves}}
        boundary: null
        large: null
        checkerboard: null
        multiclass: null
        shuffled: null
        growth: null
        growth-exact: null
