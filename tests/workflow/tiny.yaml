# Every exhibit from a few seconds of work. The tests write the files of `three` into a mirror.
preset: tiny
presets:
  tiny: {description: A test., publishers: false}
datasets:
  three:
    title: Three classes
    credit: Generated
    shape: [90, 2]
    format: {kind: delimited, label: last}
    split: {train: 60, test: 30}
    files: [{path: three.csv, sha256: null}]
mcm:
  presets:
    tiny:
      settings: {tuning: {folds: 2, most_rows: 100, trials: 2}}
      methods:
        rrls: null
        scrf: null
        ls-rff: null
        parzen: null
        mcm: {label: "MCM <b>&_50%$\\x{"}
      selection: {settings: {log2_sigma: [-9, 6], log10_lambda: [-3, 0]}}
      experiments:
        boundary: {seeds: 1, train: 200}
        small: {seeds: 2, train: 300, rows: {titanic: null, banana: {data: waves}}}
        large: {seeds: 1, threads: 1, train: 300, rows: {skin: {data: waves, parameters: {log2_sigma: 3}}}}
        checkerboard: {seeds: 1, threads: 1, train: 600, test: 200, sweep: {rank: [10, 40]}}
        multiclass: {seeds: 1, threads: 1, rows: {mnist: {data: three, parameters: {log2_sigma: 1, log10_lambda: -2}}}}
        lost-large: {train: 200, rows: {adult: {data: waves, parameters: {grid: {log2_sigma: [0, 3], log10_lambda: [-2]}}}}}
        shuffled: {seeds: 3, train: 100, rows: {banana: {data: waves}}}
        growth: {seeds: 1, threads: 1, sweep: {train: [200, 400]}}
        growth-exact: null
kcg:
  presets:
    tiny:
      experiments:
        logistic: {seeds: 1, threads: 1, train: 200, rows: {usps: {data: waves, positive: [1], parameters: {sigma: 0.5}}}}
        squares: {seeds: 1, threads: 1, rows: {soil: {data: waves, train: 200}}}
        conditioning: {seeds: 1, train: 30, rows: {usps: {data: waves, positive: [1], parameters: {sigma: 0.3}}}}
        soil-timing: null
        scaling: {seeds: 1, threads: 1, sweep: {train: [200, 400]}, rows: {puget: {data: waves}}}
nfft:
  presets:
    tiny:
      settings: {draws: 2}
      methods: {random: null, sketch: null, columns: null, no-preconditioner: null, mehrotra: null}
      experiments:
        preconditioners: {seeds: 1, sweep: {train: [200]}, rows: {rank-50: {data: waves}}}
        tolerances: {seeds: 1, sweep: {train: [200]}, rows: {loose: {data: waves}}}
        authors: &search {seeds: 1, sweep: {train: [200]}, rows: {higgs: {data: waves}}}
        fair: *search
        pivots: {seeds: 1, sweep: {train: [200]}, rows: {susy: {data: waves}}}
        later-weights: null
dsg:
  presets:
    tiny:
      settings: {pilots: 2, monitored_rows: 200, most_iterations: {svrg: 3, fixed: 16, joint: 16}}
      methods: {udsg: null, cdsg-capped: null, cdsg-sample: null}
      experiments:
        medium: &clock
          seeds: 1
          threads: 1
          settings: {seconds: 0.1}
          rows: {cifar10: &three {data: three, parameters: {block: 16}}}
        medium-plain: null
        svm: {seeds: 1, rows: {cifar10: {<<: *three, settings: {steps: 5}}}}
        large: {seeds: 1, threads: 1, settings: {steps: 5}, rows: {mnist8m: *three}}
        large-svm: null
        nets: {<<: *clock, settings: {seconds: 0.1, network_seconds: 0.1}}
        selected: null
        rate: {seeds: 1, train: 100, settings: {steps: 50}, rows: {abalone: {data: waves}}}
        timing: {seeds: 1, settings: {steps: 10}, rows: {cifar10: *three}}
peers:
  presets:
    tiny:
      settings: {repeat_short: false, repeats: 1}
      methods: {nystrom: null, intelex: null, nystroem: null, nystroem-64: null, nystroem-cg: null, nystroem-svm: null, keops: null, sgemm: null}
      experiments:
        tasks: {seeds: 1, threads: 1, rows: {checkerboard: {train: 2000, test: 500}}}
        regressions: null
        long: {seeds: 1, threads: 1, train: 3000, test: 500, rows: {covtype: {data: checkerboard, positive: null}, covtype-7: null}}
        tables: null
        growth: {seeds: 1, threads: 1, sweep: {train: [300]}}
        product: {threads: 1, train: 300, rows: {d3: null, d100: null}}
