# The doubly stochastic gradient study. docs/configuration.md explains the keys.
# The paper's objective is the mean loss plus lambda |f|^2 / 2, and its bandwidth is the median distance.
dsg:
  title: Doubly stochastic gradients that reuse old coordinates
  short_title: Doubly stochastic gradients
  paper: "C.-L. Li and B. Póczos, Utilize Old Coordinates: Faster Doubly Stochastic Gradients for Kernel Methods"
  exhibits: [table1, table2, table3, table4, table5, table6, table7, figure1, figure2, figure3, figure4]
  introduction:
    text: >-
      Doubly stochastic gradients (DSG) train a kernel model on a random batch of rows and a new block of random
      features in every step, so the model keeps growing. This paper improves old blocks as well, either in every
      second step (UDSG) or when a check allows it (CDSG). Figure 1 shows how fast each method's training loss
      falls towards that of the exact solution.
    picture: figure1
    claim: cdsg-ahead
    axis: CDSG's training loss over that of DSG or UDSG

  settings:
    loss: smooth            # softmax, logistic or squared, as the labels ask
    update: damped          # or plain. Both converge to the optimum, and "preconditioned" does not.
    decay: 20               # t0 in the step theta / (t + t0)
    pilots: 6               # the most short runs by which a method's step is selected
    pilot_share: 0.01       # of the run's budget, for each of those. That is a tenth of its steps.
    monitored_rows: 50000   # the most training rows on which the loss and the error are measured
    most_iterations: {svrg: 150, fixed: 4000, joint: 1000}  # passes of SVRG, and batches of the networks

  own_parameters: {batch: 4096, block: 256, lambda: 1.0e-5}  # for a user's table that names none

  methods:
    libsvm: {label: LIBSVM, solver: libsvm, experiments: [svm]}
    dsg: {label: DSG, solver: dsg, experiments: &all [medium, medium-plain, svm, large, large-svm, nets, selected, rate, timing]}
    udsg: {label: UDSG, solver: udsg, settings: {grow: 1, reuse: 1}, experiments: *all}
    # The reading for the verdicts. Section 4.2.1 averages over the batch, keeps one beta for a block, and has no cap.
    cdsg: {label: CDSG, solver: cdsg, settings: {reading: mean, cap: 1.0e+6}, experiments: *all}
    cdsg-capped:  # another reading, which only Table 7 shows
      label: CDSG, capped at 2
      solver: cdsg
      settings: {reading: mean, cap: 2}
      experiments: [medium, medium-plain]
    # This reading joins nothing. With the study's losses it never reuses a block, and so it is DSG.
    cdsg-sample: {label: "CDSG, per sample", solver: cdsg, settings: {reading: sample}, experiments: []}
    optimum: {label: Optimum, solver: krylov, companion: true, experiments: [medium]}
    svrg: {label: SVRG, solver: svrg, experiments: [medium]}
    fixed: {label: Fixed, solver: fixed, needs: torch, experiments: [nets]}
    joint: {label: Joint, solver: joint, needs: torch, experiments: [nets]}

  selection:
    solver: nystrom
    settings: {rank: 1000, lambda: [5.0e-4, 5.0e-5, 5.0e-6], gamma_factor: [0.3, 1, 3]}

  # Batch, block and lambda are the published ones, except in `selected` and `rate`. The paper gives no times.
  # Every method's budget is the counted work of so many `steps` of DSG. A setting `seconds` makes it CPU time instead.
  experiments:
    medium:  # Figure 1, Table 2
      label: damped step
      task: descend
      seeds: 10
      components: 100
      precision: float32
      settings: {steps: 2000, test_curve: false}
      rows: &medium
        cifar10: &cifar10 {label: CIFAR-10, data: cifar10, parameters: {batch: 4096, block: 256, lambda: 1.0e-5}}
        epsilon: &epsilon {label: Epsilon, data: epsilon, parameters: {batch: 10000, block: 512, lambda: 1.0e-5}}
        year: {label: Year, data: year, parameters: {batch: 10000, block: 512, lambda: 1.0e-5}}
    medium-plain:  # the same with the step as printed
      label: plain step
      task: descend
      seeds: 10
      components: 100
      precision: float32
      # So slow a step is kept nearly constant, as Dai et al. keep it.
      settings: {steps: 2000, test_curve: false, update: plain, decay: 100}
      rows: *medium
    svm:  # Table 3. On a row without `steps`, the others get the CPU time that LIBSVM took.
      task: descend
      seeds: 10
      components: 100
      paced_by: libsvm
      settings: {loss: hinge, pilot_share: 0.04, checkpoints: 1}  # Table 3 shows only the end of a run
      rows:
        # In ten runs on a Zen 3 core LIBSVM took 114 s, in which DSG as printed took 185 to 199 steps.
        cifar10: {<<: *cifar10, settings: {steps: 192}}
        # The paper's LIBSVM took 14.5 times as long on Epsilon, and these steps are 14.5 times the work.
        epsilon: {<<: *epsilon, settings: {steps: 414}}
    large:  # Figure 2
      label: logistic loss
      task: descend
      seeds: 10
      threads: 8
      components: 100
      precision: float32
      settings: {steps: 405}  # one pass
      rows: &large
        mnist8m: {label: MNIST-8M, data: mnist8m, parameters: {batch: 20000, block: 4096, lambda: 1.0e-6}}
    large-svm:
      label: hinge loss
      task: descend
      seeds: 10
      threads: 8
      components: 100
      precision: float32
      settings: {steps: 405, loss: hinge}
      rows: *large
    nets:  # Tables 4 to 6
      task: descend
      seeds: 10
      threads: 8
      components: 100  # only for images that no network turns into features
      precision: float32
      paced_by: cdsg
      # Table 5 needs close checkpoints, since CDSG converges early.
      settings: {steps: 200, pretraining_steps: 2800, checkpoints: 100, test_curve: false}
      fallback: &without-torch
        without: torch
        settings: {pretraining_steps: 0}
        mark: {kind: stand-in, note: principal components for a network's features}
      rows:
        cifar10: {label: CIFAR-10, data: cifar10, parameters: {batch: 32768, block: 512, lambda: 5.0e-4}}
        mnist8m: {label: MNIST-8M, data: mnist8m, parameters: {batch: 16384, block: 512, lambda: 5.0e-4}}
        imagenet: {label: ImageNet, data: imagenet-features, parameters: {batch: 16384, block: 128, lambda: 5.0e-4}}
    selected:  # The line that we add to Table 6: the same features, with lambda and gamma selected on validation rows
      task: descend
      seeds: 10
      threads: 8
      components: 100
      precision: float32
      settings: {steps: 200, pretraining_steps: 2800, checkpoints: 1}
      fallback: *without-torch
      rows:
        cifar10:
          label: CIFAR-10
          data: cifar10
          parameters: {batch: 32768, block: 512, lambda: select, gamma_factor: select}
    rate:  # Theorems 3 and 4, on a problem small enough to solve exactly
      task: rate
      seeds: 10
      train: 1000
      test: 300
      settings: {update: plain, decay: 30, steps: 1000}
      rows:
        abalone: {label: Abalone, data: abalone, parameters: {batch: 16, block: 8, lambda: 0.05}}
    timing:  # The methods run as printed, to show that their seconds follow the counted work.
      task: timing
      seeds: 10
      components: 100
      precision: float32
      settings: {steps: 100}
      rows: {cifar10: *cifar10}

  presets:
    quick:
      settings: {pilots: 4, pilot_share: 0.04, monitored_rows: 2000, most_iterations: {svrg: 10, fixed: 300, joint: 30}}
      experiments:
        medium: &quick-medium
          seeds: 1
          train: 15000
          test: 1000
          settings: {steps: 100}
          rows:
            cifar10: &quick-cifar10
              parameters: &small {batch: 1024, block: 64}
              fallback: {data: mnist-5k, mark: &digits {kind: stand-in, note: MNIST}}
            epsilon: &quick-epsilon {parameters: *small, fallback: {data: magic}}
            year: {parameters: *small, fallback: {data: abalone-sklego, mark: {kind: stand-in, note: Abalone}}}
        medium-plain: *quick-medium
        svm:
          seeds: 1
          train: 5000
          test: 1000
          rows:  # the steps of DSG as printed in LIBSVM's time, in three runs on a Zen 3 core with the fallback data
            cifar10: {<<: *quick-cifar10, settings: {steps: 30}}
            epsilon: {<<: *quick-epsilon, settings: {steps: 108}}
        large: &quick-large
          seeds: 1
          threads: 1
          settings: {steps: 15, deformed_rows: 400000}
          rows:
            mnist8m:
              data: mnist-5k
              mark: {kind: stand-in, note: "400,000 deformations of MNIST"}
              parameters: {batch: 2000, block: 128}
        large-svm: *quick-large
        nets:
          seeds: 1
          threads: 1
          train: 4000
          test: 1000
          settings: {steps: 50, pretraining_steps: 30, checkpoints: 20}
          rows:
            cifar10: {parameters: *small}
            mnist8m: {data: mnist-5k, mark: *digits, parameters: *small}
            imagenet: {parameters: *small}
        selected:
          seeds: 1
          threads: 1
          train: 4000
          test: 1000
          settings: {steps: 50, pretraining_steps: 30}
          rows: {cifar10: {parameters: *small}}
        rate: {seeds: 1, settings: {steps: 500}, rows: {abalone: {fallback: {data: abalone-sklego}}}}
        timing: {seeds: 1, train: 15000, test: 1000, settings: {steps: 50}, rows: {cifar10: *quick-cifar10}}
    # CIFAR-10 is the paper's. The other sets are stand-ins of the same kind, with smaller batches and blocks.
    workstation:
      settings: {pilots: 5}
      methods:
        optimum: {experiments: [medium, nets]}
        cdsg-capped: {rows: [cifar10]}
      experiments:
        medium: &workstation-medium
          settings: {steps: 500}
          rows:
            cifar10:
              # On the sets with classes, SVRG has converged after 60 passes.
              settings: {steps: 2000, pilot_share: 0.0025, most_iterations: &fewer-passes {svrg: 60}}
              seeds: &ours {optimum: 3, cdsg-capped: 3}  # the paper has neither
            epsilon: &pine
              data: covtype
              positive: [2]
              train: 50000
              test: 25000
              mark: {kind: stand-in, note: "50,000 rows of Covtype, lodgepole pine against the rest"}
              parameters: &quarter {batch: 2500, block: 256}
              settings: {most_iterations: *fewer-passes}
              seeds: *ours
            year:
              data: covtype-elevation
              train: 50000
              test: 25000
              mark: {kind: stand-in, note: "50,000 rows of Covtype, for their elevation"}
              parameters: *quarter
              seeds: *ours
        medium-plain: *workstation-medium
        svm:
          rows:
            epsilon:
              <<: *pine
              train: 20000
              mark: {kind: stand-in, note: "20,000 rows of Covtype, lodgepole pine against the rest"}
              # In three runs on a Zen 3 core LIBSVM took 14 s, in which DSG as printed took 149 to 151 steps.
              settings: {steps: 150}
        large: &workstation-large
          threads: 1
          settings: {steps: 200, deformed_rows: 8100000, monitored_rows: 10000}
          rows:
            mnist8m:
              data: mnist
              mark: {kind: stand-in, note: "our own deformations of the 60,000 MNIST digits"}
              parameters: {batch: 2000, block: 256}
        large-svm: *workstation-large
        nets:
          threads: 1
          settings: {monitored_rows: 5000}
          rows:
            cifar10: {seeds: *ours}
            mnist8m:
              seeds: *ours
              data: mnist
              mark: {kind: stand-in, note: "the 60,000 MNIST digits and one deformation of each"}
              settings: {deformed_rows: 120000}
              parameters: {batch: 4096, block: 256}
        selected: {seeds: 3, threads: 1, settings: {monitored_rows: 5000}}
      claims:  # These causes rest on this preset's runs.
        cdsg-ahead:
          cause: >-
            With the damped step, CDSG's loss on CIFAR-10 is {cdsg-ahead.values} times the others'. It reuses a block in
            most steps, and so takes more steps than they do, but these gain less. The likely cause is the preconditioner,
            which the paper's check knows nothing of. The paper also defines its check for one row and one feature, and
            we apply it to means over a batch.
        cdsg-ahead-plain:
          cause: >-
            The failure on {cdsg-ahead-plain.apart.failed.data} comes from one seed, in which CDSG diverged with the step
            that its short runs had selected. The paper's check sets no limit on a step, and the paper does not say how
            it chose its step lengths.
        svrg-stalls:
          cause: >-
            On the stand-ins for {svrg-stalls.apart.failed.data}, SVRG's fixed features come close to the optimum's loss,
            which leaves DSG little room to be lower. Those sets have far fewer columns than Epsilon, so this failure
            says little about the paper's data.
        svm-errors:
          cause: >-
            LIBSVM's training error is {svm-errors.failed.ours} %, against the published {svm-errors.failed.references}.
            The likely cause is the bandwidth. The paper says only that it comes from the median trick, and on one seed
            the other usual form of that rule, with half our γ, moved the error well past the published one. The paper
            also counts more training rows than CIFAR-10 has.
        cdsg-ahead-large:
          cause_if_inconclusive: >-
            With the logistic loss CDSG has the lowest mean error. With the hinge loss it is
            {cdsg-ahead-large.large-svm.distances} point behind the others. It then seldom reuses a block, and so is
            nearly DSG.
        cdsg-ahead-large-loss:
          cause_if_inconclusive: CDSG's mean loss is {cdsg-ahead-large-loss.open.values} times UDSG's, which ten seeds cannot tell from a tie.
        faster-than-networks:
          cause: >-
            CDSG is by then far ahead of the joint network, but {faster-than-networks.failed.distances} point behind the
            fixed one, whose batches are so cheap that it has finished.
        as-good-as-networks:
          cause: >-
            On CIFAR-10 the published λ is too strong for our network's features, since even the exact optimum has more
            error than the fixed network. Selecting λ and γ on validation rows gains CDSG {selection-helps.distances}
            point, which is enough against that network, but not against the joint one, which goes on improving the
            features. On the stand-in for MNIST-8M the exact optimum is behind the networks too.
        work-is-time:
          cause_if_inconclusive: >-
            The shares are {work-is-time.values} apart on average, which is about the limit. Figure 4 shows the likely
            cause: the first steps take longer than their count says. The runs also shared the machine with one other job.
        work-is-fair:
          cause_if_inconclusive: The ratios of the mean times are {work-is-fair.values}, but single runs vary much more.

  claims:
    cdsg-ahead:
      statement: With the same work, CDSG reaches a lower training loss than DSG and UDSG on every medium set.
      source: Figure 1
      where: {experiment: medium, method: cdsg}
      metric: loss
      against: {method: [dsg, udsg]}
      relation: ratio
      accept: {max: 1}
      reason: An ordering, with the damped step.
    cdsg-ahead-plain:
      statement: The same holds with the step as the paper prints it.
      source: Figure 1
      where: {experiment: medium-plain, method: cdsg}
      metric: loss
      against: {method: [dsg, udsg]}
      relation: ratio
      accept: {max: 1}
      reason: An ordering.
    udsg-mostly-ahead:
      statement: UDSG generally reaches a lower training loss than DSG.
      source: Figure 1
      where: {experiment: [medium, medium-plain], method: udsg}
      metric: loss
      against: {method: dsg}
      relation: ratio
      accept: {max: 1}
      holds: mostly
      reason: The paper finds it on two sets of three.
    svrg-stalls:
      statement: SVRG on 4 F fixed features stalls above the loss that DSG reaches.
      source: Figure 1
      where: {experiment: medium, method: svrg}
      metric: loss
      against: {method: dsg}
      relation: ratio
      accept: {min: 1.01}
      reason: A gap of 1 % would be the least that shows in the paper's figure.
    libsvm-lower:
      statement: When LIBSVM has converged, its training error is below that of the doubly stochastic methods.
      source: Table 3
      where: {experiment: svm, method: [dsg, udsg, cdsg]}
      metric: train_error
      against: {method: libsvm}
      accept: {min: 0}
      reason: An ordering.
    svm-errors:
      statement: LIBSVM and the doubly stochastic methods reach the published training errors.
      source: Table 3
      where: {experiment: svm, method: [libsvm, dsg, udsg, cdsg]}
      metric: train_error
      against: published
      accept: {sampling_errors: 2}
      reason: A sampling error is that of the published figure on this row's training rows.
      apart:
        - where: {method: [dsg, udsg, cdsg]}
          label: with our own step lengths
          reason: How far the stochastic methods get in LIBSVM's time hangs on their step lengths, which the paper does not give.
    paced-errors:
      statement: All five methods have the published test errors when CDSG has converged.
      source: Table 5
      where: &five {experiment: nets, method: [dsg, udsg, cdsg, fixed, joint]}
      metric: paced_test_error
      <<: &as-published
        against: published
        accept: {sampling_errors: 2}
        reason: A sampling error is that of the published figure on this row's test rows.
        cause: >-
          Our networks themselves have more error than the published ones, and the kernel methods inherit their features.
        apart:
          - label: with our own network
            reason: >-
              The paper's networks are described in an appendix that our copy lacks, so we chose a small one. All five
              methods work on its features, so a failure there may be ours and not the paper's.
    final-errors:
      statement: All five methods end with the published test errors.
      source: Table 6
      where: *five
      metric: test_error
      <<: *as-published
    cdsg-ahead-large:
      statement: On MNIST-8M, CDSG reaches a lower test error than DSG and UDSG, with either loss.
      source: Figure 2
      where: {experiment: [large, large-svm], method: cdsg}
      metric: test_error
      against: {method: [dsg, udsg]}
      accept: {max: 0}
      reason: An ordering.
    cdsg-ahead-large-loss:
      statement: On MNIST-8M, CDSG also reaches a lower training loss than DSG and UDSG.
      source: Figure 2
      where: {experiment: large, method: cdsg}
      metric: loss
      against: {method: [dsg, udsg]}
      relation: ratio
      accept: {max: 1}
      reason: An ordering. The paper compares only the logistic loss.
    faster-than-networks:
      statement: When CDSG has converged, its test error is below that of both networks.
      source: Table 5
      where: {experiment: nets, method: cdsg}
      metric: paced_test_error
      against: {method: [fixed, joint]}
      accept: {max: 0}
      reason: An ordering.
    as-good-as-networks:
      statement: On CIFAR-10 and MNIST-8M, CDSG ends with no more test error than either network.
      source: Table 6
      where: {experiment: nets, row: [cifar10, mnist8m], method: cdsg}
      metric: test_error
      against: {method: [fixed, joint]}
      accept: {max: 0.1}
      reason: The paper prints one decimal, and counts a tie for CDSG.
    selection-helps:
      kind: finding
      statement: On a network's features, CDSG has less test error with λ and γ selected than with the published ones.
      source: Table 6
      where: {experiment: selected, method: cdsg}
      metric: test_error
      against: {experiment: nets}
      accept: {max: 0}
      reason: An ordering.
    rate:
      statement: With steps θ / t, the squared distance from the exact solution falls as 1 / t for DSG and UDSG.
      source: Theorems 3 and 4
      where: {experiment: rate, method: [dsg, udsg]}
      metric: rate_exponent
      accept: {max: -0.75}
      reason: The slope of a log-log fit. The limit is halfway between the rates 1 / t and 1 / √t.
    cdsg-rate:
      statement: CDSG has the same rate.
      source: Section 4.2
      where: {experiment: rate, method: cdsg}
      metric: rate_exponent
      accept: {max: -0.75}
      reason: The same limit.
    work-is-time:
      kind: finding
      statement: Within a run of a method as printed, the seconds follow the counted work.
      source: Figure 4
      where: {experiment: timing, method: [dsg, udsg, cdsg]}
      metric: ratio_misfit
      accept: {max: 0.05}
      reason: The share of the time must stay within five points of the share of the work, all along the run.
    work-is-fair:
      kind: finding
      statement: As printed, UDSG and CDSG need the same time as DSG for the same counted work.
      source: Figure 4
      where: {experiment: timing, method: [udsg, cdsg]}
      metric: fit_seconds
      against: {method: dsg}
      relation: ratio
      accept: {min: 0.9, max: 1.1}
      reason: A tenth more time buys a method 5 % more steps.

  prose:
    abstract:
      - if: {udsg-mostly-ahead: holds, cdsg-ahead-plain: holds, cdsg-ahead: fails}
        text: >-
          Reusing old random features helps doubly stochastic gradients, but on CIFAR-10 the paper's best method leads
          only with a step that is not preconditioned.
    summary:
      - if: {udsg-mostly-ahead: holds, cdsg-ahead-plain: holds, svrg-stalls: holds, libsvm-lower: holds}
        text: On CIFAR-10, UDSG beats DSG, CDSG beats both with the printed step, SVRG stalls, and LIBSVM ends lowest.
      - if: {udsg-mostly-ahead: holds apart, libsvm-lower: holds apart}
        text: The orderings for UDSG and LIBSVM also hold on stand-ins.
      - if: {rate: holds apart, cdsg-rate: holds apart}
        text: All three methods converge at the proven rate.
      - if: {cdsg-ahead: fails}
        text: With a preconditioned step, CDSG is not the best on {cdsg-ahead.failed.data}.
      - if: {faster-than-networks: fails, as-good-as-networks: fails}
        text: CDSG is not sooner than the fixed network, and ends {as-good-as-networks.failed.distances} points behind the networks.
      - if: {as-good-as-networks: fails apart}
        text: It ends behind them on a stand-in too.
      - if: {svm-errors: fails}
        text: LIBSVM's training error is {svm-errors.failed.distances} points from the published one.
      - if: {cdsg-ahead: fails apart, cdsg-ahead-plain: fails apart, svrg-stalls: fails apart}
        text: On stand-ins, CDSG does not always lead with either step, and SVRG hardly stalls.
      - if: {svm-errors: fails apart, paced-errors: fails apart, final-errors: fails apart}
        text: With our own step lengths and network, the published errors are missed.
      - if: {cdsg-ahead-large: is open apart, cdsg-ahead-large-loss: is open apart, faster-than-networks: is open apart}
        text: Whether CDSG leads the other two methods, and is sooner than the fixed network, on the stand-in for MNIST-8M.
    conclusion:
      - if: {udsg-mostly-ahead: holds}
        text: >-
          The paper's simpler idea holds. On CIFAR-10, reusing an old block in every second step leaves
          {udsg-mostly-ahead.values} of DSG's loss for the same work.
      - if: {cdsg-ahead-plain: holds, cdsg-ahead: fails}
        text: >-
          Whether its check adds to that depends on the step. With the printed one, CDSG has {cdsg-ahead-plain.values} of
          the others' loss. With a preconditioned one it has {cdsg-ahead.values}.
      - if: {as-good-as-networks: fails}
        text: On a network's features, CDSG ends {as-good-as-networks.failed.distances} points behind the networks themselves.
      - if: {selection-helps: holds}
        text: Selecting λ and γ on validation rows gains it {selection-helps.distances} points.

  references:
    - >-
      Li, C.-L. and Póczos, B. (2016). Utilize old coordinates: faster doubly stochastic gradients for kernel methods.
      UAI.
    - >-
      Dai, B., Xie, B., He, N., Liang, Y., Raj, A., Balcan, M.-F. and Song, L. (2014). Scalable kernel methods via
      doubly stochastic gradients. Advances in Neural Information Processing Systems 27.
    - >-
      Johnson, R. and Zhang, T. (2013). Accelerating stochastic gradient descent using predictive variance reduction.
      Advances in Neural Information Processing Systems 26.
    - >-
      Rahimi, A. and Recht, B. (2007). Random features for large-scale kernel machines. Advances in Neural Information
      Processing Systems 20.

  # The report lists these beside the verdicts.
  changed_rules:
    - >-
      One claim on the rate failed for CDSG. It was split in two, and a claim on CDSG was allowed to pass under
      whichever reading suited it, which turned one failure into two passes. That rule is gone.
    - >-
      Five passes and four failures were withdrawn. They rested on a step that drops the penalty, or on a choice
      between readings of CDSG. The present step, the reading of CDSG and the floor of 100 steps were fixed after we had
      seen the other two readings' results. The per-sample reading, which never reused a block, was then dropped.
    - >-
      The tolerance for the errors of Table 3 was 2 points, and is now two sampling errors.
    - >-
      Budgets were CPU time, which gave DSG 200 steps on CIFAR-10. After those runs had been seen, they became counted
      work with ten times the steps, and the stand-ins were added. Their sizes, and the limits on SVRG's passes and the
      networks' batches, were set for their cost after trial runs of one seed. The joint network so gets less work than
      the kernel methods, where the paper gives it more time.
    - >-
      The claim on SVRG failed on CIFAR-10 after 25 s, and was then set aside for short runs. That exemption is gone.
    - >-
      Table 3's budget on the Covtype stand-in was 312 steps, from one run on another processor. After one seed had been
      seen, it was measured again on the processor that gave CIFAR-10's, and is 150.
    - >-
      The grid of λ and γ for Table 6 was chosen after validation errors had shown that λ matters. The claims on the
      published errors of Tables 5 and 6, and on the training loss of Figure 2, were added after runs had been seen.
    - >-
      The optimum was first computed on a subset of centres, and its loss on CIFAR-10 lay above that of the stochastic
      methods. It is now the solution of the full system.
    - >-
      The runs were planned with ten seeds. After results had been seen, the optimum, the capped reading and the selected
      parameters, which the paper does not have, were cut to the first three for their cost.
    - >-
      Both findings on time and counted work were supported by three seeds on a Zen 3. Those were replaced by ten on a
      Zen 5, so that all timed runs share a processor.
