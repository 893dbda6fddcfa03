# The definitions that study.yaml leaves to the kernel conjugate gradient study.
exhibit: {enum: [figure1, figure2]}
task: {enum: [converge, timing, conditioning]}
settings:
  type: object
  additionalProperties: false
  properties:
    loss: {enum: [logistic, squared]}
    tol: {type: number, minimum: 0}
    max_iter: &count {type: integer, minimum: 1}
    target: &positive {type: number, exclusiveMinimum: 0}
    checkpoint: *count
method_settings:  # their names are checked against the solver
  type: object
  properties:
    method: {enum: [auto, dense, tiled, tree]}
    product_tol: *positive
parameters:
  type: object
  if: {required: [neighbours]}
  then:
    additionalProperties: false
    required: [lambda_times_n]
    properties: {neighbours: *positive, lambda_times_n: *positive}
  else:
    additionalProperties: false
    required: [sigma, lambda]
    properties: {sigma: *positive, lambda: {type: number, minimum: 0}}
selection: false
metric:
  enum: [accuracy, rmse, fit_seconds, setup_seconds, step_seconds, predict_seconds, peak_mb, iterations, risk,
         iterations_to_target, products_per_step, checkpoint_risk, checkpoint_excess, theorem_error, bound_ratio,
         condition_ratio]
