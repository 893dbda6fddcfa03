# The circulant Newton study. docs/configuration.md explains the keys.
# The paper's kernel is exp(-sigma r^2), and its objective is the mean loss plus lambda |f|^2 / 2.
mcm:
  title: Circulant Newton for kernel logistic regression
  short_title: Circulant Newton
  paper: >-
    J. Zhang, S. Zhou, C. Fu and F. Ye, Fast Newton method solving KLR based on multilevel circulant matrix
    with log-linear complexity
  exhibits: [table1, table2, table3, table4, table5, table6, table7, figure1, figure2, figure3, figure4, figure5]
  introduction:
    text: >-
      Kernel logistic regression needs a matrix with an entry for every pair of training rows, which is too large for
      big data sets. This paper replaces it by a circulant matrix, whose rows are shifts of each other, and so trains
      with fast Fourier transforms. We ran the method and its baselines again, and Figure 5 holds each of our
      scores against the published one.
    picture: figure5
    claim: faster-than-nystrom
    axis: The circulant method's training time over Nystrom's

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
      experiments: [boundary, small, large, checkerboard, multiclass, shuffled, growth, lost-large, lost-multiclass]
    parzen:
      label: Parzen
      solver: parzen
      companion: true  # it is ours, so it stands in Table 3a and not in the paper's Table 3
      experiments: [small, large, checkerboard, multiclass]
    auto:
      label: auto
      solver: auto
      task: tuned
      companion: true
      experiments: [small, large, multiclass]

  # Chooses the parameters of each row that says `parameters: select`, on the paper's grid.
  selection:
    solver: mcm
    settings:
      folds: 3
      most_rows: 1000000  # of the training part
      validation_rows: 2000  # at most, in each fold
      log2_sigma: &sigmas [-9, -8, -7, -6, -5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]
      log10_lambda: &lambdas [-6, -5, -4, -3, -2, -1, 0]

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
      label: multi-class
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
    lost-large:  # Table 7: does any point of the paper's grid give the published scores? It looks at the test rows.
      task: recover
      seeds: 1
      precision: float32
      rows:
        adult: {label: Adult, data: adult, parameters: &grid {grid: {log2_sigma: *sigmas, log10_lambda: *lambdas}}}
        shuttle: {label: Shuttle, data: shuttle, positive: [1], parameters: *grid}
        mnist: {label: Mnist, data: mnist, positive: [8], parameters: *grid}
    lost-multiclass:
      task: recover
      seeds: 1
      precision: float32
      rows:
        shuttle: {label: "Shuttle, 7 classes", data: shuttle, parameters: *grid}
        sensorless: {label: Sensorless, data: sensorless, parameters: *grid}
        connect-4: {label: Connect-4, data: connect-4, parameters: *grid}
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
        small:  # The paper's methods keep their ten seeds, except on the slowest set.
          rows:
            ionosphere: {seeds: &ours {auto: 2}, fallback: {data: ionosphere-keel}}
            australian: {seeds: *ours}
            banknote: {seeds: *ours}
            titanic: {seeds: *ours}
            banana: {seeds: *ours}
            usps: {seeds: 2, fallback: {data: optdigits, train: 2000, parameters: select}}
        large:
          seeds: 2
          threads: 1
          train: 8000
          test: 4020
          rows:
            adult: {fallback: {data: magic}}
            mnist: {seeds: 1, train: 2000, test: 1000, fallback: {data: mnist-5k}}
        checkerboard: {seeds: 1, threads: 1, train: 9000, test: 6000, sweep: {rank: [100, 300, 500, 900]}}
        multiclass:
          seeds: 1
          threads: 1
          train: 2500
          test: 2000
          rows:
            sensorless: {fallback: {data: letter}}
            mnist: {train: 1000, test: 1000, fallback: {data: mnist-5k}}
        lost-large:
          rows:
            adult: &full-size {skip: {mcm: "the search needs the whole set, which takes too long for this preset."}}
            shuttle: *full-size
            mnist: *full-size
        lost-multiclass: {rows: {shuttle: *full-size, sensorless: *full-size, connect-4: *full-size}}
        shuffled: {seeds: 3}
        growth: {seeds: 1, threads: 1, sweep: {train: [5000, 15000, 50000]}}
        growth-exact: {seeds: 1, threads: 1, sweep: {train: [750, 1500, 3000]}}
    workstation:
      settings: {tuning: {folds: 3, most_rows: 9000, trials: 12}}
      selection: {settings: {most_rows: 150000}}
      experiments:  # Every row has the paper's size. Our own solver has fewer seeds where it takes minutes.
        boundary: {seeds: 30}
        small:  # Scores vary much between the splits of so few rows.
          rows: {ionosphere: &thirty {seed_factor: 3, seeds: {auto: 10}}, australian: *thirty, titanic: *thirty, banana: *thirty}
        large:
          threads: 1
          rows: {mnist: &three {seeds: {auto: 3}}, skin: *three, covtype: *three}
        checkerboard: {threads: 1, sweep: {rank: [100, 500, 900]}}
        multiclass:
          threads: 1
          rows:
            shuttle: {<<: *three, seed_factor: 3}  # two of its times are close
            connect-4: *three
            mnist: *three
            covtype: {skip: {auto: "one fit of two classes takes 20 minutes on a core, and this has seven."}}
        growth: {threads: 1, sweep: {train: [20000, 60000, 180000]}}
        growth-exact: {threads: 1, sweep: {train: [1000, 2000, 4000]}}

  # A claim compares a metric of the results picked by `where` with an interval. docs/configuration.md has the rules.
  claims:
    small-accuracy:
      statement: The exact and the circulant method reach the published accuracy on the small sets.
      source: Table 3
      where: {experiment: small, method: [exact, mcm]}
      metric: accuracy
      <<: &as-published
        against: published
        accept: {sampling_errors: 2}
        reason: >-
          The paper's splits are not known. A sampling error is that of the published score on this row's test rows,
          or the published deviation if that is larger. Two classes are told apart by p > 0.5.
      cause: >-
        The kernel of USPS is so narrow that p rounds to 0.5 on many test rows, which all fall to class 0. By the sign
        of f the accuracy there is {small-accuracy-by-f.usps.ours}, and the published one is
        {small-accuracy-by-f.usps.references}.
    small-auc:
      statement: The exact and the circulant method reach the published AUC on the small sets.
      source: Table 3
      where: {experiment: small, method: [exact, mcm]}
      metric: auc
      <<: *as-published
      cause: &tied-on-usps >-
        On USPS many values of p round to 0.5, and those ties cost AUC. Ranked by f, the exact and the circulant method
        have {small-auc-by-f.usps.ours}, and the published figures are {small-auc-by-f.usps.references}.
    small-baselines:
      statement: The four baselines reach their published accuracy on the small sets.
      source: Table 3
      where: {experiment: small, method: &baselines [nystrom, rrls, scrf, ls-rff]}
      metric: accuracy
      <<: *as-published
      cause: >-
        On USPS the cause is the rounding of p, as for the two other methods. On Australian the random features miss
        under the predictor that we inferred. With the true kernel they rank the rows as published but misplace the
        threshold, and through their own features they reach {baselines-by-features.australian.scrf.ours} and
        {baselines-by-features.australian.ls-rff.ours}. On Banana we score higher than published. The paper does not
        give the number of features, which may be why.
    small-baselines-auc:
      statement: The four baselines reach their published AUC on the small sets.
      source: Table 3
      where: {experiment: small, method: *baselines}
      metric: auc
      <<: *as-published
      cause: *tied-on-usps
    small-accuracy-by-f:
      kind: finding
      statement: The exact and the circulant method reach that accuracy if they decide by the sign of f.
      source: ours, on Table 3
      where: {experiment: small, method: [exact, mcm]}
      metric: accuracy_by_f
      published_metric: accuracy
      <<: &as-published-by-f
        against: published
        accept: {sampling_errors: 2}
        reason: The paper does not give its rule. The two differ only where f is so small that p rounds to 0.5.
      cause: >-
        On Ionosphere most rows that p cannot decide belong to class 0, so the rule p > 0.5 gains from its ties there.
        The published figures of Ionosphere need that rule, and those of USPS the other.
    small-auc-by-f:
      kind: finding
      statement: They reach the published AUC if they rank by f.
      source: ours, on Table 3
      where: {experiment: small, method: [exact, mcm]}
      metric: auc_by_f
      published_metric: auc
      <<: *as-published-by-f
      cause_if_inconclusive: >-
        The intervals on {small-auc-by-f.open.data} reach across the edge of the tolerance.
    boundary-accuracy:
      statement: The three Newton equations reach the published accuracy on the two-dimensional set.
      source: Figure 1
      where: {experiment: boundary, method: [exact, mcm-cg, mcm]}
      metric: accuracy
      <<: *as-published
    comparable-to-exact:
      statement: The circulant method is about as accurate as exact kernel logistic regression.
      source: Section 4.2
      where: {experiment: small, method: mcm}
      metric: accuracy
      against: {method: exact}
      accept: {min: -1}
      reason: The paper calls losses of up to about 1 point comparable.
    fewer-iterations:
      statement: The approximations converge in fewer iterations than the exact method.
      source: Section 4.2, Figure 2
      where: {experiment: small, method: &five [nystrom, rrls, scrf, ls-rff, mcm]}
      metric: iterations
      against: {method: exact}
      accept: {max: 0}
      holds: mostly
      reason: An ordering. The paper says it of "several" of them, so most cases must show it.
    large-accuracy:
      statement: The circulant method reaches the published accuracy on the large sets.
      source: Tables 4 and 6
      where: {experiment: [large, multiclass], method: mcm}
      metric: accuracy
      <<: *as-published
      apart: &lost-parameters
        - where: {experiment: large, row: [adult, shuttle, mnist]}
          <<: &lost
            label: with our own σ and λ
            reason: Where our copy of Table 2 has lost σ and λ, we selected our own on the paper's grid.
        - where: {experiment: multiclass, row: [shuttle, sensorless, connect-4]}
          <<: *lost
      cause: &our-parameters >-
        The misses are all on rows whose σ and λ we had to select, by cross-validated accuracy. The authors may have
        used others. Table 7 asks whether any point of their grid gives the published scores.
    baselines-by-protocol:
      statement: The four baselines reach their published accuracy on the large sets.
      source: Tables 4 and 6
      where: {experiment: [large, multiclass], method: *baselines}
      metric: accuracy
      <<: *as-published
      apart: *lost-parameters
      cause: *our-parameters
    large-auc:
      statement: All five methods reach their published AUC on the large binary sets.
      source: Table 4
      where: {experiment: large, method: *five}
      metric: auc
      <<: *as-published
      apart: *lost-parameters
      cause: *our-parameters
    macro-f1:
      statement: All five methods reach their published macro-F1 on the multi-class sets.
      source: Table 6
      where: {experiment: multiclass, method: *five}
      metric: macro_f1
      <<: *as-published
      apart: *lost-parameters
      cause: *our-parameters
      cause_if_inconclusive: >-
        The interval of {macro-f1.open.places} reaches across the edge of the tolerance.
    mcc:
      statement: All five methods reach their published Matthews correlation on the multi-class sets.
      source: Table 6
      where: {experiment: multiclass, method: *five}
      metric: mcc
      <<: *as-published
      apart: *lost-parameters
      cause: *our-parameters
    baselines-by-features:
      statement: >-
        The four baselines also reach their published accuracy if they predict through their own features, as is usual.
      source: ours, on Tables 3, 4 and 6
      where: {experiment: [small, large, multiclass], method: *baselines, predictor: features}
      metric: accuracy
      <<: *as-published
      kind: finding
      apart: *lost-parameters
      cause: >-
        The paper does not say how its baselines predict. So few features cannot represent kernels
        so narrow, yet the same fits match the published figures when α is used with the true kernel. We infer that
        the authors predicted in that way.
    reads-the-features:
      statement: The circulant approximates the data's kernel matrix, so its alpha depends on the features.
      source: ours, on Section 2.2
      where: {experiment: shuffled, method: [exact, mcm]}
      metric: alpha_change
      accept: {min: 0.01}
      reason: >-
        Permuting the feature rows against the labels gives an unrelated problem, so alpha should move by
        far more than 1 % of its norm. The exact method is the control.
      cause: The paper's Algorithm 1 builds the circulant from n and σ alone, so no feature enters training.
      kind: finding
    better-than-parzen:
      statement: Training on the circulant gives better labels than a Parzen window, which needs no training.
      source: ours, on Section 4
      where: {experiment: [large, multiclass], method: mcm}
      metric: accuracy
      against: {method: parzen}
      accept: {min: 0.1}
      reason: The published methods differ by about 0.1 point where the paper calls them level.
      cause: >-
        The method's α never sees the features, so training cannot tell one row of a class from another by where it
        lies. With narrow kernels the circulant is also close to the identity, and α close to a Parzen window's equal
        weights.
      kind: finding
    probabilities:
      statement: The circulant method's probabilities are about as good as the exact method's.
      source: ours, on Section 3.2
      where: {experiment: [boundary, small], method: mcm}
      metric: log_loss
      against: {method: exact}
      relation: ratio
      accept: {max: 1.1}
      reason: A tenth more log-loss is well beyond the spread between splits.
      cause: >-
        The size of α is fitted to the circulant, and then used with the data's kernel, whose rows have
        other sums. On Banana this leaves the labels right and the probabilities too sure. The paper notes the
        narrower band of probabilities in its Figure 1, and reports no measure of their quality.
      kind: finding
    true-model-is-better:
      statement: True kernel logistic regression (our default solver) is more accurate than the published figures.
      source: ours, on Tables 4 and 6
      where: {experiment: [large, multiclass], method: auto}
      metric: accuracy
      against: published
      published_as: mcm
      accept: {min: 0}
      reason: An ordering, on every large set.
      kind: finding
      cause_if_inconclusive: >-
        On {true-model-is-better.open.data} the two are {true-model-is-better.open.distances} points apart, which our
        seeds cannot resolve.
    faster-than-nystrom:
      statement: On the large sets the circulant method trains faster than both Nystrom methods.
      source: Tables 4 and 6
      where: {experiment: [large, multiclass], method: mcm}
      metric: fit_seconds
      against: {method: [nystrom, rrls]}
      relation: ratio
      accept: {max: 1}
      reason: An ordering, which holds on any machine or on none.
    faster-than-features:
      statement: On the large sets the circulant method also trains faster than both random feature methods.
      source: Section 4.5, Tables 4 and 6
      where: {experiment: [large, multiclass], method: mcm}
      metric: fit_seconds
      against: {method: [scrf, ls-rff]}
      relation: ratio
      accept: {max: 1}
      reason: The text says "always the least time", though its own tables show otherwise on Shuttle and Skin.
    speed-up-grows:
      statement: The larger the training set, the greater the circulant method's lead over Nystrom.
      source: Sections 4.3 and 4.5
      where: {experiment: growth, method: mcm}
      metric: fit_seconds
      statistic: exponent
      against: {method: [nystrom, rrls]}
      accept: {max: 0}
      reason: The lead grows if its time has the smaller exponent. One data set at several sizes isolates the size.
    newton-equations:
      statement: Equation (15) trains faster than equations (9) and (10).
      source: Figure 1
      where: {experiment: boundary, method: mcm}
      metric: fit_seconds
      against: {method: [exact, mcm-cg]}
      relation: ratio
      accept: {max: 1}
      reason: An ordering, which should not depend on the set.
    few-iterations:
      statement: The circulant method always needs fewer than 10 iterations.
      source: Section 3.4
      where: {experiment: [small, large, multiclass], method: mcm}
      metric: iterations
      statistic: max
      accept: {max: 9}
      reason: The paper's own bound, at its own tolerance.
      cause: >-
        The paper's equation (14) replaces each row's curvature by their mean, so the iteration is not Newton's and
        converges linearly. That shows on ten-class MNIST, whose published λ is the weakest. The same linear fall is
        in Figure 2, on Australian and USPS.
    checkerboard:
      statement: On the checkerboard, Nystrom's AUC is not comparable to the circulant method's below 900 centres.
      source: Figure 4
      where: {experiment: checkerboard, method: [nystrom, rrls], sweep: [100, 200, 300, 400, 500, 600, 700, 800]}
      metric: auc
      against: {method: mcm}
      accept: {max: -0.1}
      reason: The paper calls methods level that are 0.1 point apart. Both sides predict with the true kernel.
      cause: >-
        The paper gives neither its predictor nor its parameters for this set. With the true kernel, which matches its
        other tables, the two methods are {checkerboard.distances} points apart.
    more-centres:
      statement: On the checkerboard, Nystrom's AUC rises with the number of centres.
      source: Figure 4
      where: {experiment: checkerboard, method: [nystrom, rrls], sweep: 900}
      metric: auc
      against: {sweep: 100}
      accept: {min: 0}
      reason: An ordering, between the ends of the paper's range.
      cause: >-
        The paper gives neither its predictor nor its parameters for this set. With the true kernel,
        which matches its other tables, Nystrom's AUC is already {more-centres.references} with the fewest centres.
        Figure 4 shows that it does rise when Nystrom predicts through its own features.
    log-linear-time:
      statement: An iteration of the circulant method costs O(n log n).
      source: Table 1
      where: {experiment: growth, method: mcm}
      metric: step_seconds
      statistic: exponent
      accept: {max: 1.3}
      reason: n log n has a slope of 1.1 at these sizes, and leaving the caches adds a little.
    linear-space:
      statement: With O(n) memory, the circulant method needs far less than either Nystrom method.
      source: Table 1
      where: {experiment: growth, method: mcm, sweep: largest}
      metric: peak_mb
      against: {method: [nystrom, rrls]}
      relation: ratio
      accept: {max: 0.1}
      reason: We read "far less" as a tenth. At these sizes a growth exponent cannot tell the methods apart.

  prose:
    abstract:
      - if: {faster-than-nystrom: holds, large-accuracy: holds, reads-the-features: fails, better-than-parzen: fails}
        text: >-
          Circulant Newton trains as fast and scores as well on the large sets as published, but its training never
          reads the features, and in {better-than-parzen.failed.count} of {better-than-parzen.count} large tasks it
          labels no better than a Parzen window.
    summary:
      - if: {large-accuracy: holds, baselines-by-protocol: holds, large-auc: holds, mcc: holds}
        text: >-
          On the large sets with published parameters, all five methods have the published accuracy, AUC and Matthews
          correlation.
      - if: {faster-than-nystrom: holds, speed-up-grows: holds, log-linear-time: holds, linear-space: holds}
        text: >-
          The method trains {faster-than-nystrom.inverses} times as fast as Nystrom, with a lead that grows, in
          log-linear time and little memory.
      - if: {faster-than-features: holds}
        text: It also trains faster than random features.
      - if: {comparable-to-exact: holds}
        text: It is about as accurate as the exact method.
      - if: {newton-equations: holds apart}
        text: Its Newton equation is the fastest of the three.
      - if: {fewer-iterations: holds}
        text: Most approximations need fewer iterations than the exact method.
      - if: {small-accuracy: fails, small-auc: fails, small-baselines: fails, small-baselines-auc: fails}
        text: >-
          The small sets' scores are missed on {small-accuracy.failed.data}, and the baselines' on
          {small-baselines.failed.data}.
      - if:
          large-accuracy: fails apart
          baselines-by-protocol: fails apart
          large-auc: fails apart
          macro-f1: fails apart
          mcc: fails apart
        text: >-
          Where we had to choose the parameters, some scores differ, and macro-F1 by up to
          {macro-f1.apart.extreme.distances} points.
      - if: {reads-the-features: fails, better-than-parzen: fails}
        text: Its training never reads the features, and it mostly labels no better than an untrained Parzen window.
      - if: {few-iterations: fails}
        text: On {few-iterations.failed.data} the method needs {few-iterations.failed.ours} iterations, and not fewer than ten.
      - if: {checkerboard: fails, more-centres: fails}
        text: On the checkerboard, Nystrom is level with the method even with few centres, and more do not help it.
      - if: {macro-f1: is open}
        text: Whether macro-F1 is as published for {macro-f1.open.places}.
      - if: {fewer-iterations: is open}
        text: Whether most approximations need fewer iterations than the exact method.
      - if: {faster-than-features: is open}
        text: Whether the method is faster than random features on {faster-than-features.open.data}.
      - if: {newton-equations: is open apart}
        text: Whether its Newton equation is the fastest of the three.
    conclusion:
      - if: {large-accuracy: holds, faster-than-nystrom: holds}
        text: >-
          The paper's large tables can be reproduced. With the published parameters the method's accuracy is within
          {large-accuracy.extreme.distances} points of the published one on {large-accuracy.data}, and it trains
          {faster-than-nystrom.inverses} times as fast as the two Nystrom methods.
      - if: {small-accuracy: fails}
        text: >-
          Among the small sets, the exact and the circulant method miss the published accuracy on
          {small-accuracy.failed.data} by {small-accuracy.failed.distances} points.
      - if: {small-accuracy-by-f: fails}
        text: Deciding by the sign of f moves the miss to {small-accuracy-by-f.failed.data}, so neither rule fits every set.
      - if: {reads-the-features: fails, better-than-parzen: fails}
        text: >-
          The speed has a cause that the paper does not state. The circulant is built without the features, and
          shuffling them leaves the coefficients as they were. In {better-than-parzen.failed.count} of
          {better-than-parzen.count} large tasks, a Parzen window that needs no training labels the test rows as well.
      - if: {baselines-by-features: fails}
        text: >-
          The baselines match their published scores only if they too predict with the true kernel, so the tables say
          more about that kernel than about any way of training.

  references:
    - >-
      Zhang, J., Zhou, S., Fu, C. and Ye, F. Fast Newton method solving KLR based on multilevel circulant matrix with
      log-linear complexity.
    - >-
      Musco, C. and Musco, C. (2017). Recursive sampling for the Nyström method. Advances in Neural Information
      Processing Systems 30.
    - >-
      Williams, C. and Seeger, M. (2001). Using the Nyström method to speed up kernel machines. Advances in Neural
      Information Processing Systems 13.
    - >-
      Feng, C., Hu, Q. and Liao, S. (2015). Random feature mapping with signed circulant matrix projection. IJCAI.
    - >-
      Li, Z., Ton, J.-F., Oglic, D. and Sejdinovic, D. (2019). Towards a unified analysis of random Fourier features.
      ICML.

  # The report lists these beside the verdicts.
  changed_rules:
    - >-
      The claims on the checkerboard's AUC and on memory passed by tests that could hardly fail. The first now needs a
      difference of 0.1 point, and the second compares the memory with Nystrom's.
    - >-
      The claim for our default solver picked Adult, MNIST and Connect-4, and passed. It now takes every large set.
    - >-
      The claims on the small sets' baselines, on Figure 1's accuracy, on AUC, macro-F1 and Matthews correlation of
      the large sets, on the time of random features, on the growing lead, on more centres, on fewer iterations and on
      the rule that decides by f were added when their results were known.
    - >-
      A growth exponent was the slope through the medians, with the whole spread of one seed as its standard error.
      That left the claim on O(n log n) inconclusive. It is now the mean of the seeds' slopes, with the usual interval.
    - >-
      Our default solver first failed on one seed of Skin and scored 84 % on one of Shuttle. Both were faults in our
      library, in its selection of C and in its active set method. We mended them and ran all its seeds of those sets again.
