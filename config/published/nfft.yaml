# Settings as published by Wagner, Pearson and Stoll, in Table 1 and the text. The paper prints no measured number.
published:
  nfft:
    settings:
      max_iter: 50
      tol: 0.1
      gmres_max_iter: 100
      gmres_tol: 0.001
      reduction: 0.6
      boundary: 0.99995
      rank: 200
      factor_tol: 1.0e-5
      length: [0.1, 10]
      C: [0.1, 0.7]
      draws: 25
