# The definitions that study.yaml leaves to the NFFT interior point study.
exhibit: {enum: [table1, figure1, figure2, figure3, figure4, figure5, figure6]}
task: {enum: [fit, search, margin, pivots]}
method_settings: &solver  # their names are checked against the solver
  type: object
  properties: &fields
    preconditioner: {enum: [greedy, random, columns, sketch, fourier, none]}
    rank: &count {type: integer, minimum: 1}
    factor_tol: &share {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
    gmres_tol: *share
    gmres_max_iter: *count
    reduction: *share
    method: {enum: [auto, dense, tiled, tree, nfft]}
    product_tol: *share
    as_printed: {type: boolean}
    residuals: {enum: [relative, absolute]}
settings:
  type: object
  additionalProperties: false
  properties:
    ipm:
      type: object
      additionalProperties: false
      properties: {<<: *fields, tol: *share, max_iter: *count}
    libsvm: {type: object, additionalProperties: false, properties: {shrinking: {type: boolean}}}
    time_limit: &positive {type: number, exclusiveMinimum: 0}
    bias: {type: boolean}
    protocol: {enum: [authors, fair]}
    averaged_windows: {type: boolean}
    draws: *count
    search_up_to: *count  # training rows. A larger size fits the draw that won at the largest searched one.
    tighter_tol: *share  # for a second fit of that draw by the paper's method
    fewer_draws:  # for training sets of more than `above_rows`
      type: object
      additionalProperties: false
      required: [above_rows, draws]
      properties: {above_rows: *count, draws: *count}
    timed_predictions: *count  # the first draws, whose predictions are timed. By default all are.
    timed_libsvm_fits: *count  # the first draws, which enter LIBSVM's mean times. By default all do.
    validation: *share
    bounds:
      type: object
      additionalProperties: false
      properties:
        length: &range {type: array, minItems: 2, maxItems: 2, items: *positive}
        C: *range
        gamma: *range
        fair_gamma: *range
        fair_C: *range
parameters:
  type: object
  additionalProperties: false
  dependentRequired: {length: [C], C: [length]}
  properties: {length: *positive, C: *positive}
selection: false
metric:
  enum: [accuracy, fit_seconds, predict_seconds, mean_fit_seconds, mean_predict_seconds, preconditioner_seconds,
         gmres_iterations, iterations, duality_gap, rank, aborted, timed_out, peak_mb, ratio_matched]
