# The definitions that study.yaml leaves to the doubly stochastic study.
exhibit: {enum: [table1, table2, table3, table4, table5, table6, table7, figure1, figure2, figure3, figure4]}
task: {enum: [descend, rate, timing]}
settings:
  type: object
  additionalProperties: false
  properties:
    loss: {enum: [smooth, hinge]}
    update: &update {enum: [plain, preconditioned, damped]}
    decay: &positive {type: number, exclusiveMinimum: 0}
    steps: {type: integer, minimum: 2}  # of DSG, whose counted work is every method's budget
    seconds: *positive  # a budget of CPU time in place of that
    network_seconds: *positive
    pilots: &count {type: integer, minimum: 1}
    pilot_share: *positive
    monitored_rows: *count
    checkpoints: *count  # the points at which a run is scored, by default 14. The last is its end.
    deformed_rows: *count
    pretraining_steps: {type: integer, minimum: 0}
    most_iterations: {type: object, additionalProperties: *count}  # by solver, for those whose iterations are cheap
    test_curve: {type: boolean}  # whether the test error is measured at every checkpoint. By default it is.
method_settings:  # their names are checked against the solver
  type: object
  properties:
    update: *update
    reading: {enum: [mean, sample]}
    cap: *positive
    step: *positive
parameters:
  type: object
  additionalProperties: false
  required: [batch, block, lambda]
  properties:
    batch: *count
    block: *count
    lambda: &selectable {anyOf: [*positive, {const: select}]}
    gamma_factor: *selectable  # it multiplies the median trick's gamma, and is 1 by default
selection:
  type: object
  additionalProperties: false
  required: [rank, lambda, gamma_factor]
  properties:
    rank: *count
    lambda: &grid {type: array, minItems: 1, items: *positive}
    gamma_factor: *grid
metric:
  enum: [loss, train_error, test_error, paced_train_error, paced_test_error, rate_exponent, iterations, steps, blocks,
         reused, ratio_misfit, fit_seconds, predict_seconds, peak_mb]
