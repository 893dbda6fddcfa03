# The definitions that study.yaml leaves to the doubly stochastic study.
exhibit: {enum: [table1, table2, table3, table4, table5, table6, table7, figure1, figure2]}
task: {enum: [descend, rate]}
settings:
  type: object
  additionalProperties: false
  properties:
    loss: {enum: [smooth, hinge]}
    update: &update {enum: [plain, preconditioned, damped]}
    decay: &positive {type: number, exclusiveMinimum: 0}
    seconds: *positive
    network_seconds: *positive
    pilots: &count {type: integer, minimum: 1}
    pilot_share: *positive
    monitored_rows: *count
    checkpoints: *count  # the times at which a run is scored, by default 14. The last is its end.
    deformed_rows: *count
    pretraining_steps: {type: integer, minimum: 0}
    steps: {type: integer, minimum: 16}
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
  properties: {batch: *count, block: *count, lambda: *positive}
selection: false
metric:
  enum: [loss, train_error, test_error, paced_train_error, paced_test_error, rate_exponent, iterations, steps, blocks,
         reused, fit_seconds, predict_seconds, peak_mb]
