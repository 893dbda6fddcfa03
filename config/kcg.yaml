# The kernel conjugate gradient study. docs/configuration.md explains the keys.
# The paper's kernel is exp(-r^2 / (2 sigma^2)), and its risk is the summed loss plus lambda |f|^2 / 2.
kcg:
  title: Kernel conjugate gradient
  paper: N. Ratliff and J. A. Bagnell, Kernel Conjugate Gradient
  exhibits: [figure1, figure2]
  introduction:
    text: >-
      Conjugate gradients train a kernel model by improving its coefficients step by step. This paper measures each
      step by how much it changes the model's function (KCG) and not its coefficients (PCG), which should need far
      fewer steps, and it speeds each step up with a tree that skips distant points. Figure 1 shows how fast the
      two methods approach the best model in our runs.
    picture: figure1
    claim: fewer-iterations
    axis: KCG's iterations over PCG's

  settings:
    loss: squared
    tol: 1.0e-3     # the bounds then agree to 1e-6 of the first risk
    max_iter: 2500
    target: 1.0e-3  # count iterations until the risk is within this share of the optimum (of the first risk, if lambda is 0)
    checkpoint: 10  # the iteration at which the risks are compared

  own_parameters: {sigma: 3, lambda: 0.1}  # for a user's table that names none

  methods:
    kcg:
      label: KCG
      solver: kcg
      experiments: [logistic, squares, conditioning]
    pcg:
      label: PCG
      solver: pcg
      experiments: [logistic, squares, conditioning]
    kcg-tiled:
      label: KCG, tiled product
      solver: kcg
      settings: {method: tiled}
      experiments: [soil-timing, scaling]
    kcg-tree:
      label: KCG, tree product
      solver: kcg
      settings: {method: tree, product_tol: 1.0e-6}
      experiments: [soil-timing, scaling]

  # Published: sigma and lambda for USPS with the logistic loss, for Soil and for Puget Sound. The others are ours.
  experiments:
    logistic:  # Figure 1, first panel
      label: logistic
      task: converge
      seeds: 10
      threads: 2
      settings: {loss: logistic, max_iter: 100, tol: 1.0e-6}
      rows:
        usps: {label: USPS, data: usps, positive: [4], parameters: {sigma: 5, lambda: 0}}
    squares:  # Figure 1, other panels
      task: converge
      seeds: 10
      threads: 2
      rows:
        usps: {label: USPS, data: usps, positive: [4], parameters: {sigma: 5, lambda: 0.1}, settings: {max_iter: 300}}
        abalone: {label: Abalone, data: abalone, parameters: {sigma: 2.2360679775, lambda: 0.1}}  # gamma = 0.1
        soil: &soil
          label: Soil
          data: jacksboro
          mark: {kind: stand-in, note: "terrain, as Soil was never published"}
          train: 1709
          test: 383
          scaling: {standardise: true}
          parameters: {sigma: 0.296283, lambda: 0.1514}
    conditioning:  # the theorem of section 7, on so few rows that K is invertible in float64
      task: conditioning
      seeds: 10
      train: 300
      test: 1
      settings: {tol: 1.0e-5}
      rows:
        usps: {label: USPS, data: usps, positive: [4], parameters: {sigma: 5, lambda: 0.1}}
    soil-timing:  # Figure 2, left
      task: timing
      seeds: 10
      threads: 2
      rows: {soil: *soil}
    scaling:  # Figure 2, right
      task: timing
      seeds: 10
      threads: 2
      settings: {max_iter: 10}
      sweep: {train: [1000, 3000, 10000, 30000, 100000]}
      rows:
        puget: {label: Puget Sound, data: puget, parameters: {neighbours: 15, lambda_times_n: 0.1}}

  presets:
    quick:
      experiments:
        logistic:
          seeds: 2
          threads: 1
          rows: {usps: {train: 3823, fallback: {data: optdigits}}}
        squares:
          seeds: 1
          threads: 1
          rows:
            usps: {train: 3823, fallback: {data: optdigits}}
            abalone: {train: 1200, fallback: {data: abalone-sklego}}
        conditioning: {seeds: 1, rows: {usps: {fallback: {data: optdigits}}}}
        soil-timing: {seeds: 2, threads: 1}
        scaling:
          seeds: 1
          threads: 1
          sweep: {train: [1000, 3000, 10000, 20000]}
          rows: {puget: {fallback: {data: jacksboro}}}
    workstation:
      experiments: {logistic: &one {threads: 1}, squares: *one, soil-timing: *one, scaling: *one}

  # The paper prints no numbers, so its claims are orderings.
  claims:
    fewer-iterations:
      statement: KCG needs far fewer iterations than PCG.
      source: Section 6
      where: {experiment: [logistic, squares], method: kcg}
      metric: iterations_to_target
      against: {method: pcg}
      relation: ratio
      accept: {max: 0.5}
      reason: >-
        We read "significantly" as a factor of 2. A run that misses the target counts with the iterations that it
        took, which can only favour it.
    equal-cost:
      statement: An iteration of KCG costs no more than one of PCG.
      source: Section 5
      where: {experiment: [logistic, squares], method: kcg}
      metric: products_per_step
      against: {method: pcg}
      relation: ratio
      accept: {max: 1}
      reason: Products with K are the only work of order n², and counting them is exact.
    tighter-bound:
      statement: At the same iteration, KCG's upper bound is much nearer the optimum than PCG's.
      source: Figure 1
      where: {experiment: squares, method: kcg}
      metric: checkpoint_excess
      against: {method: pcg}
      relation: ratio
      accept: {max: 0.5}
      reason: We read "significantly tighter" as a factor of 2, at the tenth iteration.
    condition-numbers:
      statement: The condition number of PCG exceeds that of KCG by a very large factor.
      source: Section 7
      where: {experiment: conditioning, method: kcg}
      metric: condition_ratio
      accept: {min: 100}
      reason: >-
        By the paper's theorem the factor is the condition number of K, which it calls typically very large. We read
        that as 100, which divides the bound on the iterations by ten.
    convergence-rate:
      statement: KCG's error obeys the classical bound for the condition number of K + λ I.
      source: Section 7
      where: {experiment: conditioning, method: kcg}
      metric: bound_ratio
      statistic: max
      accept: {max: 1}
      reason: The largest ratio of the error, in the energy norm, to its bound, from the first step on.
    pcg-breaks-the-bound:
      kind: finding
      statement: PCG's error exceeds that bound.
      source: ours, on Section 7
      where: {experiment: conditioning, method: pcg}
      metric: bound_ratio
      statistic: min
      accept: {min: 1}
      reason: This control shows that the bound can fail.
    tree-on-soil:
      statement: The tree makes KCG much faster on Soil.
      source: Figure 2, left
      where: {experiment: soil-timing, method: kcg-tiled}
      metric: fit_seconds
      against: {method: kcg-tree}
      relation: ratio
      accept: {min: 2}
      reason: We read "significantly" as a factor of 2.
      cause: >-
        The gain depends on how far the data extend against the kernel's width. Our stand-in has the paper's size and σ,
        but not its points. Our naive product is also a fast one, which leaves the tree less to gain.
    tree-on-puget:
      statement: The tree makes KCG much faster on large elevation maps.
      source: Figure 2, right
      where: {experiment: scaling, method: kcg-tiled, sweep: [10000, 30000, 100000]}
      metric: fit_seconds
      against: {method: kcg-tree}
      relation: ratio
      accept: {min: 2}
      reason: A factor of 2, with the tree's construction included. The rule for σ makes the gain alike on any map.
    tree-growth:
      statement: With the tree an iteration costs far less than n².
      source: Sections 8 and 9
      where: {experiment: scaling, method: kcg-tree}
      metric: step_seconds
      statistic: exponent
      accept: {max: 1.5}
      reason: Halfway between linear and quadratic.

  prose:
    abstract:
      - if: {fewer-iterations: holds, equal-cost: holds, tree-on-puget: holds}
        text: Kernel conjugate gradient needs far fewer iterations than its rival, and its tree pays on large maps.
    summary:
      - if: {fewer-iterations: holds, equal-cost: holds, tighter-bound: holds}
        text: >-
          PCG needs at least {fewer-iterations.extreme.inverses} times the iterations of KCG, whose steps cost no more and
          whose bound is tighter.
      - if: {fewer-iterations: holds apart, equal-cost: holds apart, tighter-bound: holds apart}
        text: The same holds on a stand-in for Soil.
      - if: {tree-on-puget: holds, tree-growth: holds}
        text: On Puget Sound the tree is {tree-on-puget.values} times as fast, and its cost is far below quadratic.
      - if: {condition-numbers: holds apart, convergence-rate: holds apart}
        text: PCG is far worse conditioned, and KCG obeys the proven bound.
      - if: {tree-on-soil: fails apart}
        text: On the stand-in for Soil the tree is only {tree-on-soil.values} times as fast.
    conclusion:
      - if: {fewer-iterations: holds, equal-cost: holds}
        text: >-
          The paper's main claim holds. On its own data PCG needs {fewer-iterations.inverses} times the iterations of KCG,
          and an iteration of KCG needs no more products with the kernel matrix.
      - if: {condition-numbers: holds apart, pcg-breaks-the-bound: holds apart}
        text: The theory explains this, since PCG's condition number is {condition-numbers.values} times KCG's.
      - if: {tree-on-puget: holds}
        text: The tree is {tree-on-puget.values} times as fast as a tiled product on {tree-on-puget.sizes} points.
      - if: {tree-on-soil: fails apart}
        text: It gains little on our small stand-in for Soil, where that product is already quick.

  references:
    - >-
      Ratliff, N. and Bagnell, J. A. Kernel Conjugate Gradient.

  # The report lists these beside the verdicts.
  changed_rules:
    - >-
      Two claims could not fail: the identity between condition numbers, and the bound on the error, whose largest ratio
      was that of iteration 0. The first now asks for a large factor, and the second starts at the first step.
