# Figures as published by Li and Póczos, with errors as percentages.
published:
  dsg:
    sizes:  # Table 1. 0 classes is a regression.
      cifar10: {train: 60000, test: 10000, classes: 10}
      epsilon: {train: 400000, test: 100000, classes: 2}
      year: {train: 460000, test: 51000, classes: 0}
      mnist8m: {train: 8100000, test: 10000, classes: 10}
      imagenet: {train: 1300000, test: 100000, classes: 1000}
    parameters:
      medium:  # Table 2
        cifar10: {batch: 4096, block: 256, lambda: 1.0e-5}
        epsilon: {batch: 10000, block: 512, lambda: 1.0e-5}
        year: {batch: 10000, block: 512, lambda: 1.0e-5}
      nets:  # Table 4
        cifar10: {batch: 32768, block: 512, lambda: 5.0e-4}
        mnist8m: {batch: 16384, block: 512, lambda: 5.0e-4}
        imagenet: {batch: 16384, block: 128, lambda: 5.0e-4}
    svm:  # Table 3
      cifar10:
        libsvm: {train_error: 38.6, fit_seconds: 583}
        dsg: {train_error: 40.7}
        udsg: {train_error: 40.2}
        cdsg: {train_error: 40.2}
      epsilon:
        libsvm: {train_error: 14.3, fit_seconds: 8457}
        dsg: {train_error: 14.5}
        udsg: {train_error: 14.6}
        cdsg: {train_error: 14.5}
    nets:  # Table 5, then Table 6
      cifar10:
        dsg: {paced_test_error: 16.0, test_error: 15.8}
        udsg: {paced_test_error: 15.9, test_error: 15.9}
        cdsg: {paced_test_error: 15.8, test_error: 15.8}
        fixed: {paced_test_error: 18.0, test_error: 15.8}
        joint: {paced_test_error: 19.1, test_error: 15.9}
      mnist8m:
        dsg: {paced_test_error: 6.1, test_error: 5.3}
        udsg: {paced_test_error: 5.9, test_error: 5.4}
        cdsg: {paced_test_error: 5.3, test_error: 5.3}
        fixed: {paced_test_error: 7.1, test_error: 7.1}
        joint: {paced_test_error: 8.5, test_error: 6.2}
      imagenet:
        dsg: {paced_test_error: 45.1, test_error: 44.9}
        udsg: {paced_test_error: 44.9, test_error: 44.8}
        cdsg: {paced_test_error: 44.7, test_error: 44.7}
        fixed: {paced_test_error: 48.2, test_error: 46.2}
        joint: {paced_test_error: 58.6, test_error: 42.4}
