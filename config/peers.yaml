# The library against its peers. docs/configuration.md explains the keys.
# `lambda` is the penalty on the mean loss of the logistic models, and `C` that of the SVMs. Without
# `lambda`, all models take `C`.
peers:
  title: The library against its peers
  exhibits: [table1, table2, table3, table4, table5, figure1, figure2, figure3, figure4, figure5]
  introduction:
    text: >-
      This study reproduces no paper, and gives no verdict. It times each estimator of our library against other
      programs that fit the same kernel model on a CPU, in Table 1 and Figure 1. It also holds our learned kernel against
      boosted trees on ordinary tables, in Table 4 and Figure 4.
    picture: figure4

  settings:
    time_limit: 3600     # seconds, for one fit and again for one prediction
    repeat_short: true   # time a kernel model's fit of under 2 s three times, and keep the least
    repeats: 3           # of a product
    peers: [libsvm, intelex, nystroem, kernel-ridge]
    slack: 0.1           # a peer must come within this many points of our score. Table 1 also tries multiples of it.

  own_parameters: {gamma: scale, C: 10}  # for a user's table that names none

  # Methods with the same task fit the same model, and only those are held against each other.
  methods:
    auto: {label: "gramless, logistic or ridge", solver: auto, experiments: &own [tasks, regressions, growth, long]}
    auto-svm: {label: "gramless, SVM", solver: auto, task: svm, experiments: *own}
    cells: {label: "gramless, logistic in cells", solver: cells, experiments: [long]}
    cells-svm: {label: "gramless, SVM in cells", solver: cells, task: svm, experiments: [long]}
    liquid: {label: liquidSVM, solver: liquid, task: svm, needs: liquidSVM, experiments: [long]}
    nystrom: {label: "gramless, capped rank", solver: nystrom, settings: {rank: 500}, experiments: &both [tasks, regressions]}
    libsvm: {label: LIBSVM, solver: libsvm, task: svm, settings: {cache_mb: 8000}, experiments: &all [tasks, regressions, growth]}
    intelex: {label: scikit-learn-intelex, solver: intelex, task: svm, needs: sklearnex, experiments: *all}
    nystroem:
      label: Nystroem, Cholesky
      solver: nystroem
      settings: {rank: 400, optimiser: newton-cholesky}
      experiments: *all
    nystroem-64:  # In float32 that optimiser can fall back on a far slower one. Where it does not, float32 is faster.
      label: Nystroem, Cholesky, float64
      solver: nystroem
      settings: {rank: 400, optimiser: newton-cholesky, precision: float64}
      experiments: *both
    nystroem-cg:
      label: Nystroem, CG
      solver: nystroem
      settings: {rank: 400, optimiser: newton-cg}
      experiments: [tasks]
    nystroem-svm: {label: "Nystroem, LIBLINEAR", solver: nystroem, task: svm, settings: {rank: 400}, experiments: *both}
    kernel-ridge: {label: scikit-learn's KernelRidge, solver: kernel-ridge, experiments: [regressions]}
    product: {label: gramless, task: product, settings: {product: ours}, experiments: [product]}
    chunked: {label: scikit-learn in chunks, task: product, settings: {product: chunked}, experiments: [product]}
    keops: {label: KeOps, task: product, needs: pykeops, settings: {product: keops}, experiments: [product]}
    sgemm: {label: SGEMM bound, task: product, settings: {product: sgemm}, experiments: [product]}
    # The part of a label before its comma names the library, and a figure joins that library's points.
    learned: {label: Learned kernel, settings: {model: learned}, <<: &table {task: table, experiments: [tables]}}
    lightgbm: {label: "LightGBM, defaults", needs: lightgbm, settings: {model: lightgbm}, <<: *table}
    lightgbm-stopped: {label: "LightGBM, stopped early", needs: lightgbm, settings: {model: lightgbm-stopped}, <<: *table}
    histogram: {label: "HistGradientBoosting, defaults", settings: {model: histogram}, <<: *table}
    histogram-stopped: {label: "HistGradientBoosting, stopped early", settings: {model: histogram-stopped}, <<: *table}
    catboost-short: {label: "CatBoost, 200 trees", needs: catboost, settings: {model: catboost-short}, <<: *table}
    catboost: {label: "CatBoost, defaults", needs: catboost, settings: {model: catboost}, <<: *table}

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
          sweep: {rank: [100, 200, 300]}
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
          sweep: {rank: [50, 200, 400]}
        higgs:
          label: HIGGS
          data: higgs-part
          fallback: {data: higgs-first, train: 12985, test: 12985}  # the same sizes
          parameters: {gamma: 0.02, lambda: 1.0e-5, C: 3}
          sweep: {rank: [200, 500, 1000, 2000]}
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
          sweep: {rank: [200, 500, 2000]}
        mnist:
          label: MNIST, 10 classes
          data: mnist
          parameters: *mnist
          sweep: {rank: [500, 2000]}
          skip: &hessian {nystroem: &tenfold its Hessian has ten times the rank., nystroem-64: *tenfold}
    regressions:  # The parameters are the study's own defaults, and the target is standardised.
      task: smooth
      seeds: 10
      threads: 2
      precision: float32
      test: 50000
      sweep: {rank: [100, 500, 2000]}
      rows:
        pol: {label: Pol, data: table-pol, parameters: &defaults {gamma: scale, C: 10}}
        protein: {label: Protein, data: table-protein, parameters: *defaults}
        elevation:
          label: Covtype's elevation
          data: covtype-elevation
          train: 100000
          parameters: *defaults
          skip: {kernel-ridge: its Gram matrix would take 40 GB.}
    long:  # The logistic model's lambda is about that of C = 100.
      task: smooth
      seeds: 10
      threads: 2
      precision: float32
      test: 116202  # a fifth of all rows
      rows:
        covtype: {label: "Covtype, class 2", data: covtype, positive: [2], parameters: &narrow {gamma: 100, lambda: 2.15e-8, C: 10}}
        covtype-7:
          label: Covtype, 7 classes
          data: covtype
          parameters: *narrow
          skip: {liquid: it is run on two classes only.}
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
    tables:
      task: table
      seeds: 10
      threads: 2
      rows:
        ames-housing: {label: Ames housing, data: table-ames-housing, parameters: learned}
        california-housing: {label: California housing, data: table-california-housing, parameters: learned}
        cps-wages: {label: CPS wages, data: table-cps-wages, parameters: learned}
        diamonds: {label: Diamonds, data: table-diamonds, parameters: learned}
        hotel-rates: {label: Hotel rates, data: table-hotel-rates, parameters: learned}
        pol: {label: Pol, data: table-pol, parameters: learned}
        power-plant: {label: Power plant, data: table-power-plant, parameters: learned}
        protein: {label: Protein, data: table-protein, parameters: learned}
        wine-quality: {label: Wine quality, data: table-wine-quality, parameters: learned}
        adult: {label: Adult, data: table-adult, parameters: learned}
        bank-marketing: {label: Bank marketing, data: table-bank-marketing, parameters: learned}
        credit-default: {label: Credit default, data: table-credit-default, parameters: learned}
        credit-scoring: {label: Credit scoring, data: table-credit-scoring, parameters: learned}
        diabetes: {label: Diabetes, data: table-diabetes, train: 30000, parameters: learned}
        letter: {label: Letter, data: table-letter, parameters: learned}
        magic: {label: MAGIC, data: table-magic, parameters: learned}
        page-blocks: {label: Page blocks, data: table-page-blocks, parameters: learned}
        satimage: {label: Satimage, data: table-satimage, parameters: learned}
        splice: {label: Splice, data: table-splice, parameters: learned}
        students-dropout: {label: "Students' dropout", data: table-students-dropout, parameters: learned}

  presets:
    quick:
      settings: {time_limit: 60, repeat_short: false, repeats: 1}
      methods: {nystroem-64: null, nystroem-svm: null, histogram-stopped: null, catboost: null}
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
            magic: {label: MAGIC, data: magic, train: 6000, parameters: {gamma: 1, lambda: 3.0e-6, C: 10}, sweep: {rank: [100, 500]}}
            digits: {label: MNIST, data: mnist-5k, parameters: {gamma: 0.02, C: 10}, sweep: {rank: [200, 800]}, skip: *hessian}
        regressions:
          seeds: 1
          threads: 1
          train: 4000
          test: 2000
          sweep: {rank: [500]}
          rows: {pol: null, elevation: null}
        tables:
          seeds: 1
          threads: 1
          train: 1000
          rows:  # MAGIC and Power plant remain
            ames-housing: null
            california-housing: null
            cps-wages: null
            diamonds: null
            pol: null
            protein: null
            wine-quality: null
            adult: null
            bank-marketing: null
            credit-default: null
            credit-scoring: null
            letter: null
            page-blocks: null
            splice: null
            hotel-rates: null
            diabetes: null
            satimage: null
            students-dropout: null
        long:
          seeds: 1
          threads: 1
          train: 6000
          test: 2000
          rows:
            covtype: null
            covtype-7: null
            checkerboard: {label: Checkerboard, data: checkerboard, parameters: *checkerboard}
        growth: {seeds: 1, threads: 1, test: 2000, sweep: {train: [4000, 12000]}}
        product: {threads: 1, train: 8192, rows: {d3: null}}
    workstation:
      settings: {time_limit: 120}
      experiments:
        tasks:
          seeds: 3
          rows:  # A peer without ranks that passes the time limit with its first seed is not tried with the others.
            checkerboard: {seeds: {libsvm: 1, intelex: 1}}
            cod-rna-svm: &libsvm-once {seeds: {libsvm: 1}}
            covtype:
              settings: {time_limit: 300}  # Within 120 s no peer would finish an accurate model.
              seeds: {libsvm: 1}
            mnist-8: *libsvm-once
            mnist: *libsvm-once
        regressions:
          seeds: 3
          rows:
            protein:  # That solver takes 32,700 rows, and refuses 32,800 at once, with memory to spare.
              skip: {kernel-ridge: "SciPy 1.17's solver refuses a matrix of 32,800 rows or more."}
            elevation: *libsvm-once
        long:
          seeds: 3
          settings: {time_limit: 300}
          rows:
            covtype: {seeds: {auto: 1, auto-svm: 1}}
            covtype-7: {skip: {auto: &slow it would pass the time limit., auto-svm: *slow}}
        growth: {seeds: 3}
        tables:
          seeds: 3
          settings: {time_limit: 300}

  claims: {}

  # The report lists these with the study.
  changed_rules:
    - >-
      A ratio first took the faster of our two estimators, against peers of any model, at one margin below the best
      peer's score. Each estimator now meets the peers of its own model, at several margins below its own score. Peers
      were added, and our aims for these ratios were dropped.
    - >-
      On several tasks Nystroem's lowest rank already came within the wider margins, which overstated our ratios there.
      Those tasks were given a lower rank, and the checkerboard gave up its highest.
    - >-
      Figure 4 first drew geometric means of the losses. One table carried our lead for classes, so it now draws medians.
      Table 4 has both.
    - >-
      Every peer was to have three seeds. To save time, LIBSVM and scikit-learn-intelex were not tried again on a task
      where they passed the time limit with their first seed. The notes of Table 1 name these.
    - >-
      A peer first lost its score if any seed passed the time limit. That hid a peer as accurate as ours on Covtype's
      elevation, so it now keeps the mean of the seeds that finished, if most did.
