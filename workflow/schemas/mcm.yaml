# The definitions that study.yaml leaves to the circulant Newton study.
exhibit: {enum: [table1, table2, table3, table4, table5, table6, table7, figure1, figure2, figure3, figure4, figure5]}
task: {enum: [fit, boundary, shuffled, tuned, recover]}
settings:
  type: object
  additionalProperties: false
  properties:
    tol: {type: number, minimum: 0}
    max_iter: &count {type: integer, minimum: 1}
    tuning:
      type: object
      additionalProperties: false
      required: [folds, most_rows, trials]
      properties: {folds: {type: integer, minimum: 2}, most_rows: *count, trials: *count}
method_settings:  # their names are checked against the solver
  type: object
  properties:
    rank:
      title: a whole number, "sqrt n", or a multiple such as "2 d"
      type: [integer, string]
      minimum: 1
      pattern: ^(sqrt n|[1-9][0-9]* d)$
parameters:
  if: {type: object}
  then:
    additionalProperties: false
    if: {required: [grid]}
    else: {required: [log2_sigma, log10_lambda]}
    properties:
      log2_sigma: &power {type: number, minimum: -100, maximum: 100}
      log10_lambda: *power
      grid:  # for the task `recover`
        type: object
        additionalProperties: false
        required: [log2_sigma, log10_lambda]
        properties: {log2_sigma: &grid {type: array, minItems: 1, items: *power}, log10_lambda: *grid}
  else: {const: select}
selection:
  type: object
  additionalProperties: false
  required: [folds, most_rows, validation_rows, log2_sigma, log10_lambda]
  properties:
    folds: {type: integer, minimum: 2}
    most_rows: *count
    validation_rows: *count
    log2_sigma: *grid
    log10_lambda: *grid
metric:
  enum: [accuracy, auc, macro_f1, mcc, log_loss, ties, fit_seconds, setup_seconds, step_seconds, predict_seconds,
         peak_mb, iterations, least_eigenvalue, alpha_change, accuracy_by_f, auc_by_f]
