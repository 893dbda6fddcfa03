# The definitions that study.yaml leaves to the comparison with peers.
exhibit: {enum: [table1, table2, table3, table4, table5, figure1, figure2, figure3, figure4, figure5]}
task: {enum: [smooth, svm, product, table]}
settings:
  type: object
  additionalProperties: false
  properties:
    time_limit: &positive {type: number, exclusiveMinimum: 0}
    repeat_short: {type: boolean}
    repeats: &count {type: integer, minimum: 1}
    slack: {type: number, minimum: 0}
    peers: {type: array, items: {type: string}}
method_settings:  # their names are checked against the solver
  type: object
  properties:
    rank: *count
    precision: {enum: [float32, float64]}
    product: {enum: [ours, chunked, keops, sgemm]}
    model: {enum: [learned, histogram, histogram-stopped, lightgbm, lightgbm-stopped, catboost-short, catboost]}
parameters:
  title: a mapping, or "learned" for the task `table`
  type: [object, string]
  pattern: ^learned$
  additionalProperties: false
  if: {required: [features]}
  else: {required: [gamma, C]}
  properties:
    gamma: {anyOf: [*positive, {enum: [scale, median]}]}
    C: *positive
    lambda: *positive
    epsilon: {type: number, minimum: 0}
    features: {type: integer, minimum: 1, maximum: 100}
selection: false
metric: {enum: [ratio, accuracy, r2, rmse, log_loss, fit_seconds, predict_seconds, peak_mb, pairs_per_ns]}
