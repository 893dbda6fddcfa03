# The library against its peers. docs/configuration.md explains the keys.
# `lambda` is the penalty on the mean loss of the logistic models, and `C` that of the SVMs. Without
# `lambda`, all models take `C`.
peers:
  title: The library against its peers
  exhibits: [table1, table2, table3, figure1, figure2, figure3]
  introduction:
    text: >-
      This study reproduces no paper: it times our own library against other ways to fit a kernel model on a CPU.
      Each ratio rests on few seeds, and changes a good deal with the accuracy that a peer is asked to reach, so none
      gets a verdict. Figure 1 shows the score and the time of every fit.
    picture: figure1

  settings:
    time_limit: 3600     # seconds, for one fit and again for one prediction
    repeat_short: true   # time a fit of under 2 s three times, and keep the least
    repeats: 3           # of a product
    peers: [libsvm, intelex, nystroem]
    slack: 0.1           # a ratio compares fits within this many points of the best peer's accuracy.
                         # Table 1 also tries multiples of it.

  own_parameters: {gamma: scale, C: 10}  # for a user's table that names none

  methods:
    auto: {label: "auto, logistic or ridge", solver: auto, experiments: [tasks, growth]}
    auto-svm: {label: "auto, SVM", solver: auto, task: svm, experiments: [tasks, growth]}
    nystrom: {label: "nystrom, capped rank", solver: nystrom, settings: {rank: 500}, experiments: [tasks]}
    libsvm: {label: LIBSVM, solver: libsvm, task: svm, settings: {cache_mb: 8000}, experiments: [tasks, growth]}
    intelex: {label: scikit-learn-intelex, solver: intelex, task: svm, needs: sklearnex, experiments: [tasks, growth]}
    nystroem:
      label: Nystroem, Cholesky
      solver: nystroem
      settings: {rank: 400, optimiser: newton-cholesky}
      experiments: [tasks, growth]
    nystroem-64:  # In float32 that optimiser can fall back on a far slower one. Where it does not, float32 is faster.
      label: Nystroem, Cholesky, float64
      solver: nystroem
      settings: {rank: 400, optimiser: newton-cholesky, precision: float64}
      experiments: [tasks]
    nystroem-cg:
      label: Nystroem, CG
      solver: nystroem
      settings: {rank: 400, optimiser: newton-cg}
      experiments: [tasks]
    product: {label: gramless, task: product, settings: {product: ours}, experiments: [product]}
    chunked: {label: scikit-learn in chunks, task: product, settings: {product: chunked}, experiments: [product]}
    keops: {label: KeOps, task: product, needs: pykeops, settings: {product: keops}, experiments: [product]}
    sgemm: {label: SGEMM bound, task: product, settings: {product: sgemm}, experiments: [product]}

  experiments:
    tasks:
      task: smooth
      seeds: 10
      threads: 2
      precision: float32
      test: 50000
      rows:
        checkerboard:
          label: Checkerboard
          data: checkerboard
          parameters: &checkerboard {gamma: 128, lambda: 1.0e-7, C: 10}
          sweep: {rank: [200, 300, 400]}
        adult:
          label: Adult
          data: adult
          parameters: {gamma: 0.02, lambda: 1.0e-5, C: 1}
          sweep: {rank: [100, 200, 500, 1000]}
        cod-rna:
          label: cod-rna
          data: cod-rna-given
          parameters: {gamma: 0.05, lambda: 1.0e-7, C: 10}
          sweep: {rank: [50, 100, 200, 300, 400]}
        cod-rna-svm:
          label: cod-rna, more rows
          data: cod-rna-part
          parameters: {gamma: 0.1, C: 0.7}
          sweep: {rank: [200, 400]}
        higgs:
          label: HIGGS
          data: higgs-part
          parameters: {gamma: 0.02, lambda: 1.0e-5, C: 3}
          sweep: {rank: [500, 1000, 2000]}
        covtype:
          label: Covtype, class 2
          data: covtype
          positive: [2]
          train: 100000
          parameters: {gamma: 4, lambda: 1.0e-8, C: 30}
          sweep: {rank: [500, 2000]}
        mnist-8:
          label: MNIST, 8 against the rest
          data: mnist
          positive: [8]
          parameters: &mnist {gamma: 0.02, lambda: 1.0e-7, C: 10}
          sweep: {rank: [500, 2000]}
        mnist:
          label: MNIST, 10 classes
          data: mnist
          parameters: *mnist
          sweep: {rank: [500, 2000]}
          skip: &hessian {nystroem: &tenfold its Hessian has ten times the rank., nystroem-64: *tenfold}
        elevation:
          label: Covtype's elevation
          data: covtype-elevation
          train: 100000
          parameters: {gamma: scale, C: 10}
          sweep: {rank: [500, 2000]}
          skip:
            auto-svm: &classifier it is a classifier, and this is a regression.
            libsvm: *classifier
            intelex: *classifier
            nystroem-cg: &one-way a regression has one way to solve.
            nystroem-64: *one-way
    growth:
      task: smooth
      seeds: 10
      threads: 2
      precision: float32
      test: 10000
      sweep: {train: [3000, 10000, 30000, 100000]}
      rows:
        checkerboard: {label: Checkerboard, data: checkerboard, parameters: *checkerboard}
    product:
      task: product
      seeds: 1
      threads: 2
      precision: float32
      rows:
        d3: {label: d = 3, data: normal, parameters: {features: 3}}
        d18: {label: d = 18, data: normal, parameters: {features: 18}}
        d100: {label: d = 100, data: normal, parameters: {features: 100}}

  presets:
    quick:
      settings: {time_limit: 60, repeat_short: false, repeats: 1}
      methods: {nystroem-64: null}
      experiments:
        tasks:
          seeds: 1
          threads: 1
          test: 4000
          rows:
            checkerboard: null
            adult: null
            cod-rna: null
            cod-rna-svm: null
            higgs: null
            covtype: null
            mnist-8: null
            mnist: null
            elevation: null
            magic: {label: MAGIC, data: magic, parameters: {gamma: 1, lambda: 3.0e-6, C: 10}, sweep: {rank: [100, 500]}}
            digits: {label: MNIST, data: mnist-5k, parameters: {gamma: 0.02, C: 10}, sweep: {rank: [200, 800]}, skip: *hessian}
        growth: {seeds: 1, threads: 1, test: 2000, sweep: {train: [5000, 20000]}}
        product: {threads: 1, train: 8192, rows: {d3: null}}
    workstation:
      settings: {time_limit: 240}
      experiments:
        tasks:
          seeds: 1
          rows:
            checkerboard: {skip: {libsvm: &slow it would take most of the preset's budget., nystroem-cg: *slow, nystroem-64: &once "to save time, this preset runs it on cod-rna alone."}}
            adult: {skip: {nystroem-64: *once}}
            higgs: {skip: {nystroem-64: *once}}
            cod-rna-svm: {skip: {libsvm: *slow}}
            covtype: {skip: {libsvm: *slow, nystroem-64: *once}}
            mnist-8: {skip: {libsvm: *slow, nystroem-64: *once}}
            mnist: {skip: {libsvm: *slow}}
        growth: {seeds: 1}

  # These are the project's own aims. A ratio is defined under Table 1.
  claims:
    faster-everywhere:
      statement: On every task, each of our estimators reaches the best peer's accuracy sooner than any peer.
      source: Table 1
      where: {experiment: tasks, method: [auto, auto-svm]}
      metric: ratio
      accept: {min: 1}
      reason: An ordering.
      any_data: true
      kind: speed
    checkerboard:
      statement: On a million rows of the checkerboard each is 50 times faster.
      where: {experiment: tasks, row: checkerboard, method: [auto, auto-svm]}
      accept: {min: 50}
      <<: &aim
        kind: speed
        source: Table 1
        metric: ratio
        reason: The aim was set before the solvers were written.
        any_data: true
    tabular:
      statement: On Adult and cod-rna each is 10 times faster.
      where: {experiment: tasks, row: [adult, cod-rna], method: [auto, auto-svm]}
      accept: {min: 10}
      <<: *aim
    large:
      statement: On 250,000 rows of cod-rna and 100,000 of Covtype each is 5 times faster.
      where: {experiment: tasks, row: [cod-rna-svm, covtype], method: [auto, auto-svm]}
      accept: {min: 5}
      <<: *aim
    higgs:
      statement: On the HIGGS subset each is twice as fast.
      where: {experiment: tasks, row: higgs, method: [auto, auto-svm]}
      accept: {min: 2}
      <<: *aim
    product:
      statement: At d = 18 the kernel product is 30 times as fast as scikit-learn's in chunks.
      source: Table 3
      where: {experiment: product, row: d18, method: product}
      metric: pairs_per_ns
      against: {method: chunked}
      relation: ratio
      accept: {min: 30}
      reason: The aim is for 20,480 points.
      kind: speed

  # The report lists these beside the verdicts.
  changed_rules:
    - >-
      These aims were counted among the verdicts on the papers. They now stand apart, with their figures alone.
    - >-
      A ratio took the faster of our two estimators, among those that reached the peers' test accuracy. Each now has
      its own ratio, at several margins. Nystroem's Newton solver now also runs in float64, and joins the larger cod-rna.
