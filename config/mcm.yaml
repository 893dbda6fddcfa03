# The circulant Newton study. docs/configuration.md explains the keys.
# The paper's kernel is exp(-sigma r^2), and its objective is the mean loss plus lambda |f|^2 / 2.
mcm:
  title: Circulant Newton for kernel logistic regression
  paper: >-
    J. Zhang, S. Zhou, C. Fu and F. Ye, Fast Newton method solving KLR based on multilevel circulant matrix
    with log-linear complexity
  exhibits: [table1, table2, table3, table4, table5, table6, figure1, figure2, figure3, figure4]

  settings:
    tol: 1.0e-5  # these two are the paper's
    max_iter: 30
    tuning: {folds: 3, most_rows: 100000, trials: 20}  # for a method whose task is `tuned`

  own_parameters: select  # for a user's table that names none

  # A method is a solver, its settings, and the experiments that it joins.
  # A rank is a number, "sqrt n", or a multiple of the feature count such as "2 d".
  methods:
    exact:
      label: Original
      solver: exact
      experiments: [boundary, small, shuffled, growth-exact]
    nystrom:
      label: Nys
      solver: nystrom
      settings: {rank: sqrt n, as_printed: true}
      experiments: [small, large, checkerboard, multiclass, growth]
    rrls:
      label: RRLS-Nys
      solver: rrls
      settings: {rank: sqrt n}
      experiments: [small, large, checkerboard, multiclass, growth]
    scrf:
      label: SCRF
      solver: scrf
      settings: {rank: 2 d}  # the paper says only D = O(d)
      experiments: [small, large, multiclass, growth]
    ls-rff:
      label: LS-RFF
      solver: ls-rff
      settings: {rank: 2 d}
      experiments: [small, large, multiclass, growth]
    mcm-cg:
      label: MCM-CG
      solver: mcm-cg
      experiments: [boundary]
    mcm:
      label: MCM
      solver: mcm
      experiments: [boundary, small, large, checkerboard, multiclass, shuffled, growth]
    parzen:
      label: Parzen
      solver: parzen
      experiments: [small, large, checkerboard, multiclass]
    auto:
      label: auto
      solver: auto
      task: tuned
      experiments: [small, large, multiclass]

  # Chooses the parameters of each row that says `parameters: select`, on the paper's grid.
  selection:
    solver: mcm
    settings:
      folds: 3
      most_rows: 1000000  # of the training part
      validation_rows: 2000  # at most, in each fold
      log2_sigma: [-9, -8, -7, -6, -5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]
      log10_lambda: [-6, -5, -4, -3, -2, -1, 0]

  # Parameters given as numbers in `small`, `large` and `multiclass` are the published ones, from Table 2.
  experiments:
    boundary:  # Figure 1
      task: boundary
      seeds: 10
      rows:
        plane:
          label: Two-dimensional set
          data: waves
          mark: {kind: stand-in, note: "generated; the paper's set is not described"}
          parameters: {log2_sigma: 3, log10_lambda: -3}  # Banana's, as the paper gives none
    small:  # Table 3, Figure 2
      task: fit
      seeds: 10
      rows:
        ionosphere: {label: Ionosphere, data: ionosphere, parameters: {log2_sigma: 2, log10_lambda: -3}}
        australian: {label: Australian, data: australian, parameters: {log2_sigma: -7, log10_lambda: -2}}
        banknote: {label: Banknote, data: banknote, parameters: {log2_sigma: 2, log10_lambda: -2}}
        titanic: {label: Titanic, data: titanic, parameters: {log2_sigma: -2, log10_lambda: -1}}
        banana: {label: Banana, data: banana, parameters: {log2_sigma: 3, log10_lambda: -3}}
        # The published AUC of the exact method varies between repetitions, so the split must have too.
        usps: {label: USPS, data: usps, positive: [8], reshuffle: true, parameters: {log2_sigma: -1, log10_lambda: -4}}
    large:  # Table 4, Figure 3
      task: fit
      seeds: 10
      threads: 2
      precision: float32
      rows:
        adult: {label: Adult, data: adult, parameters: select}
        shuttle: {label: Shuttle, data: shuttle, positive: [1], parameters: select}
        mnist: {label: Mnist, data: mnist, positive: [8], parameters: select}
        vehicle: {label: Vehicle, data: vehicle, positive: [3], parameters: {log2_sigma: -4, log10_lambda: -1}}
        skin: {label: Skin, data: skin, parameters: {log2_sigma: 11, log10_lambda: -3}}
        covtype: {label: Covtype, data: covtype, positive: [2], parameters: {log2_sigma: 9, log10_lambda: -4}}
    checkerboard:  # Figure 4
      task: fit
      seeds: 10
      threads: 2
      precision: float32
      sweep: {rank: [100, 200, 300, 400, 500, 600, 700, 800, 900]}
      rows:
        checkerboard: {label: Checkerboard, data: checkerboard, parameters: select}
    multiclass:  # Tables 5 and 6
      task: fit
      seeds: 10
      threads: 2
      precision: float32
      rows:
        shuttle: {label: Shuttle, data: shuttle, parameters: select}
        sensorless: {label: Sensorless, data: sensorless, parameters: select}
        connect-4: {label: Connect-4, data: connect-4, parameters: select}
        mnist: {label: Mnist, data: mnist, parameters: {log2_sigma: -1, log10_lambda: -6}}
        vehicle: {label: Vehicle, data: vehicle, parameters: {log2_sigma: 5, log10_lambda: -3}}
        covtype: {label: CovtypeM, data: covtype, parameters: {log2_sigma: 9, log10_lambda: -4}}
    shuffled:  # does alpha change when the feature rows are permuted?
      task: shuffled
      seeds: 10
      rows:
        banana: {label: Banana, data: banana, parameters: {log2_sigma: 3, log10_lambda: -3}}
    growth:  # Table 1
      task: fit
      seeds: 10
      threads: 2
      test: 1000
      sweep: {train: [30000, 100000, 300000, 1000000]}
      rows:  # the kernel is narrow enough that no Nystrom centre is redundant
        checkerboard: {label: Checkerboard, data: checkerboard, parameters: {log2_sigma: 12, log10_lambda: -5}}
    growth-exact:
      task: fit
      seeds: 10
      threads: 2
      test: 1000
      sweep: {train: [2000, 4000, 8000]}
      rows:
        checkerboard: {label: Checkerboard, data: checkerboard, parameters: {log2_sigma: 12, log10_lambda: -5}}

  presets:
    quick:
      settings: {tuning: {folds: 2, most_rows: 600, trials: 8}}
      selection:
        settings: {validation_rows: 1000, log2_sigma: [-3, -1, 1, 3, 5, 7, 9, 11, 13], log10_lambda: [-6, -3, 0]}
      experiments:
        boundary: {seeds: 1}
        small:
          rows:
            ionosphere: {fallback: {data: ionosphere-keel}}
            usps: {fallback: {data: optdigits, train: 2000, parameters: select}}
        large:
          seeds: 2
          threads: 1
          train: 15000
          test: 4020
          rows:
            adult: {fallback: {data: magic}}
            mnist: {train: 4000, test: 1000, fallback: {data: mnist-5k}}
        checkerboard: {seeds: 1, threads: 1, train: 15000, test: 9000, sweep: {rank: [100, 300, 500, 900]}}
        multiclass:
          seeds: 1
          threads: 1
          train: 8000
          test: 4000
          rows:
            sensorless: {fallback: {data: letter}}
            mnist: {train: 2000, test: 1000, fallback: {data: mnist-5k}}
        shuffled: {seeds: 1}
        growth: {seeds: 1, threads: 1, sweep: {train: [10000, 30000, 100000]}}
        growth-exact: {seeds: 1, threads: 1, sweep: {train: [750, 1500, 3000]}}
    workstation:
      settings: {tuning: {folds: 3, most_rows: 9000, trials: 12}}
      selection: {settings: {most_rows: 150000}}
      experiments:  # Every row has the paper's size. A fit that takes minutes has fewer seeds.
        large:
          threads: 1
          rows:
            mnist: {seeds: {ls-rff: 3, auto: 3}}
            skin: {seeds: {auto: 3}}
            covtype: {seeds: {auto: 1}}
        checkerboard:
          threads: 1
          sweep: {rank: [100, 500, 900]}
          rows: {checkerboard: {seeds: {nystrom: 1, rrls: 1}}}
        multiclass:
          threads: 1
          rows:
            shuttle: {seeds: {auto: 3}}
            connect-4: {seeds: {auto: 1}}
            mnist: {seeds: {scrf: 3, ls-rff: 3, auto: 1}}
            covtype: {skip: {auto: it would take most of the preset's budget.}}
        growth: {threads: 1, sweep: {train: [20000, 60000, 180000]}}
        growth-exact: {threads: 1, sweep: {train: [1000, 2000, 4000]}}

  # A claim compares a metric of the results picked by `where` with an interval. docs/configuration.md has the rules.
  claims:
    small-accuracy:
      statement: The exact and the circulant method reach the published accuracy on the small sets.
      source: Table 3
      where: {experiment: small, method: [exact, mcm]}
      metric: accuracy
      against: published
      accept: {min: -2, max: 2}
      reason: Two means over 10 splits of 135 test rows differ by a standard error of about 1 point.
    small-auc:
      statement: The exact and the circulant method reach the published AUC on the small sets.
      source: Table 3
      where: {experiment: small, method: [exact, mcm]}
      metric: auc
      against: published
      accept: {min: -2, max: 2}
      reason: The published deviations reach 2.2 points, so two means of 10 differ by about 1 point.
    comparable-to-exact:
      statement: The circulant method is about as accurate as exact kernel logistic regression.
      source: Section 4.2
      where: {experiment: small, method: mcm}
      metric: accuracy
      against: {method: exact}
      accept: {min: -1}
      reason: The paper calls losses of up to about 1 point comparable.
    large-accuracy:
      statement: The circulant method reaches the published accuracy on the large sets.
      source: Tables 4 and 6
      where: {experiment: [large, multiclass], method: mcm}
      metric: accuracy
      against: published
      accept: {min: -0.5, max: 0.5}
      reason: About the sampling error of 10,000 test rows at 80 %, and the paper's splits are not known.
      cause: >-
        A missing detail. The sets that differ are among those whose σ and λ our copy of Table 2 has lost, and the
        values that we select give more than the published accuracy. Every set with published parameters agrees.
    baselines-by-protocol:
      statement: The four baselines reach their published accuracy when alpha is used with the true kernel.
      source: Tables 4 and 6
      where: {experiment: [large, multiclass], method: [nystrom, rrls, scrf, ls-rff], predictor: kernel}
      metric: accuracy
      against: published
      accept: {min: -0.5, max: 0.5}
      reason: The same as for the circulant method.
      cause: >-
        The same missing detail. Only sets whose σ and λ we had to select differ, and all four baselines agree on
        every set with published parameters.
    baselines-by-features:
      statement: The four baselines reach their published accuracy through their own features.
      source: Tables 4 and 6
      where: {experiment: [large, multiclass], method: [nystrom, rrls, scrf, ls-rff], predictor: features}
      metric: accuracy
      against: published
      accept: {min: -0.5, max: 0.5}
      reason: The same as for the circulant method.
      cause: >-
        A missing detail: the paper does not say how its baselines predict. So few features cannot represent kernels
        so narrow, yet the same fits match the published figures when α is used with the true kernel. We infer that
        the authors predicted in that way.
    reads-the-features:
      statement: The circulant approximates the data's kernel matrix, so its alpha depends on the features.
      source: Section 2.2
      where: {experiment: shuffled, method: [exact, mcm]}
      metric: alpha_change
      accept: {min: 0.01}
      reason: >-
        Permuting the feature rows against the labels gives an unrelated problem, so alpha should move by
        far more than 1 % of its norm. The exact method is the control.
      cause: The paper. Its Algorithm 1 builds the circulant from n and σ alone, so no feature enters training.
      any_data: true
    better-than-parzen:
      statement: Training on the circulant gives better labels than a Parzen window, which needs no training.
      source: implied by Section 4
      where: {experiment: [large, multiclass], method: mcm}
      metric: accuracy
      against: {method: parzen}
      accept: {min: 0.1}
      reason: The published methods differ by about 0.1 point where the paper calls them level.
      cause: >-
        The paper. Its α never sees the features, so training cannot tell one row of a class from another by where it
        lies. With narrow kernels the circulant is also close to the identity, and α close to a Parzen window's equal
        weights. The Parzen window reaches the published accuracy on every large set with published parameters.
    probabilities:
      statement: The circulant method's probabilities are about as good as the exact method's.
      source: Section 3.2
      where: {experiment: [boundary, small], method: mcm}
      metric: log_loss
      against: {method: exact}
      relation: ratio
      accept: {max: 1.1}
      reason: A tenth more log-loss is well beyond the spread between splits.
      cause: >-
        The paper. The size of α is fitted to the circulant, and then used with the data's kernel, whose rows have
        other sums. On Banana this leaves the labels right and the probabilities too sure. The paper notes the
        narrower band of probabilities in its Figure 1, and reports no measure of their quality.
    true-model-is-better:
      statement: True kernel logistic regression (our default solver) is more accurate than the published figures.
      source: ours, on Tables 4 and 6
      where: {experiment: [large, multiclass], row: [adult, mnist, connect-4], method: auto}
      metric: accuracy
      against: published
      published_as: mcm
      accept: {min: 0}
      reason: An ordering, on the sets with many features. The tables have the others.
    faster-than-nystrom:
      statement: On the large sets the circulant method trains faster than both Nystrom methods.
      source: Tables 4 and 6
      where: {experiment: [large, multiclass], method: mcm}
      metric: fit_seconds
      against: {method: [nystrom, rrls]}
      relation: ratio
      accept: {max: 1}
      reason: An ordering, which holds on any machine or on none.
    newton-equations:
      statement: Equation (15) trains faster than equations (9) and (10).
      source: Figure 1
      where: {experiment: boundary, method: mcm}
      metric: fit_seconds
      against: {method: [exact, mcm-cg]}
      relation: ratio
      accept: {max: 1}
      reason: An ordering, which should not depend on the set.
      any_data: true
    few-iterations:
      statement: The circulant method always needs fewer than 10 iterations.
      source: Section 3.4
      where: {experiment: [small, large, multiclass], method: mcm}
      metric: iterations
      statistic: max
      accept: {max: 9}
      reason: The paper's own bound, at its own tolerance.
      cause: >-
        The paper. Its equation (14) replaces each row's curvature by their mean, so the iteration is not Newton's and
        converges linearly. That shows on ten-class MNIST, whose published λ is the weakest. The same linear fall is
        in Figure 2, on Australian and USPS.
    checkerboard:
      statement: On the checkerboard, Nystrom's AUC stays below the circulant method's with up to 800 centres.
      source: Figure 4
      where: {experiment: checkerboard, method: [nystrom, rrls], sweep: [100, 200, 300, 400, 500, 600, 700, 800]}
      metric: auc
      against: {method: mcm}
      accept: {max: 0}
      reason: An ordering. Both sides predict with the true kernel.
    log-linear-time:
      statement: An iteration of the circulant method costs O(n log n).
      source: Table 1
      where: {experiment: growth, method: mcm}
      metric: step_seconds
      statistic: exponent
      accept: {max: 1.3}
      reason: n log n has a slope of 1.1 at these sizes, and leaving the caches adds a little.
      any_data: true
    linear-space:
      statement: The circulant method needs O(n) memory.
      source: Table 1
      where: {experiment: growth, method: mcm}
      metric: peak_mb
      statistic: exponent
      accept: {max: 1.15}
      reason: Well below the 1.5 of Nystrom at c = sqrt n, with room for the allocator's rounding.
      any_data: true
