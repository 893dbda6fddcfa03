# Figures as published by Zhang, Zhou, Fu and Ye. None of them was measured here.
# By experiment, row and method: a mean, or [mean, standard deviation]. Scores are percentages, times seconds.
published:
  mcm:
    boundary:  # Figure 1
      plane:
        exact: {accuracy: 95.85, fit_seconds: 109.63}
        mcm-cg: {accuracy: 95.84, fit_seconds: 7.49}
        mcm: {accuracy: 95.84, fit_seconds: 0.05}
    small:  # Table 3, whose "1.00" is read as 100
      ionosphere:
        exact: {accuracy: 92.30, auc: [97.53, 1.06]}
        nystrom: {accuracy: 91.41, auc: [96.76, 1.39]}
        rrls: {accuracy: 91.41, auc: [97.71, 1.13]}
        scrf: {accuracy: 91.04, auc: [97.54, 1.11]}
        ls-rff: {accuracy: 91.85, auc: [97.81, 0.73]}
        mcm: {accuracy: 92.22, auc: [97.81, 1.00]}
      australian:
        exact: {accuracy: 85.11, auc: [92.74, 2.16]}
        nystrom: {accuracy: 84.89, auc: [91.89, 1.80]}
        rrls: {accuracy: 84.38, auc: [92.38, 1.69]}
        scrf: {accuracy: 84.27, auc: [92.22, 1.79]}
        ls-rff: {accuracy: 84.61, auc: [92.02, 1.53]}
        mcm: {accuracy: 87.64, auc: [92.54, 2.19]}
      banknote:
        exact: {accuracy: 100.00, auc: [100.00, 0.00]}
        nystrom: {accuracy: 99.95, auc: [100.00, 0.00]}
        rrls: {accuracy: 99.95, auc: [100.00, 0.00]}
        scrf: {accuracy: 99.87, auc: [100.00, 0.00]}
        ls-rff: {accuracy: 99.92, auc: [100.00, 0.00]}
        mcm: {accuracy: 99.97, auc: [100.00, 0.00]}
      titanic:
        exact: {accuracy: 77.41, auc: [74.75, 1.00]}
        nystrom: {accuracy: 77.48, auc: [74.06, 1.47]}
        rrls: {accuracy: 77.51, auc: [74.50, 1.65]}
        scrf: {accuracy: 77.15, auc: [73.65, 1.99]}
        ls-rff: {accuracy: 77.64, auc: [74.02, 1.60]}
        mcm: {accuracy: 77.31, auc: [73.58, 1.05]}
      banana:
        exact: {accuracy: 90.54, auc: [96.82, 0.18]}
        nystrom: {accuracy: 89.86, auc: [95.67, 0.86]}
        rrls: {accuracy: 89.78, auc: [95.98, 0.35]}
        scrf: {accuracy: 87.46, auc: [93.62, 1.56]}
        ls-rff: {accuracy: 86.65, auc: [93.34, 1.47]}
        mcm: {accuracy: 90.43, auc: [96.06, 0.30]}
      usps:
        exact: {accuracy: 99.26, auc: [98.95, 0.14]}
        nystrom: {accuracy: 99.25, auc: [98.83, 0.24]}
        rrls: {accuracy: 99.26, auc: [98.90, 0.18]}
        scrf: {accuracy: 99.23, auc: [98.89, 0.21]}
        ls-rff: {accuracy: 99.25, auc: [98.90, 0.25]}
        mcm: {accuracy: 99.13, auc: [99.33, 0.14]}
    large:  # Table 4. The AUC columns of Shuttle and Skin list one value twice in the text; the repeat is dropped.
      adult:
        nystrom: {fit_seconds: [0.45, 0.01], accuracy: 81.79, auc: [88.39, 0.00]}
        rrls: {fit_seconds: [0.54, 0.01], accuracy: 81.82, auc: [88.39, 0.01]}
        scrf: {fit_seconds: [5.35, 0.17], accuracy: 81.72, auc: [88.40, 0.12]}
        ls-rff: {fit_seconds: [5.96, 0.06], accuracy: 82.37, auc: [88.22, 0.10]}
        mcm: {fit_seconds: [0.24, 0.01], accuracy: 82.08, auc: [86.55, 0.02]}
      shuttle:
        nystrom: {fit_seconds: [0.54, 0.03], accuracy: 99.85, auc: [99.98, 0.00]}
        rrls: {fit_seconds: [0.89, 0.07], accuracy: 99.85, auc: [99.98, 0.00]}
        scrf: {fit_seconds: [0.25, 0.05], accuracy: 99.84, auc: [99.97, 0.00]}
        ls-rff: {fit_seconds: [0.33, 0.05], accuracy: 99.84, auc: [99.98, 0.00]}
        mcm: {fit_seconds: [0.32, 0.02], accuracy: 99.85, auc: [99.97, 0.00]}
      mnist:
        nystrom: {fit_seconds: [1.20, 0.04], accuracy: 99.31, auc: [99.47, 0.01]}
        rrls: {fit_seconds: [2.45, 0.06], accuracy: 99.32, auc: [99.47, 0.01]}
        scrf: {fit_seconds: [9.63, 0.23], accuracy: 99.29, auc: [99.46, 0.00]}
        ls-rff: {fit_seconds: [12.06, 0.15], accuracy: 99.30, auc: [99.47, 0.00]}
        mcm: {fit_seconds: [0.46, 0.01], accuracy: 99.39, auc: [99.62, 0.01]}
      vehicle:
        nystrom: {fit_seconds: [1.32, 0.05], accuracy: 85.37, auc: [91.44, 0.00]}
        rrls: {fit_seconds: [1.44, 0.03], accuracy: 85.38, auc: [91.45, 0.00]}
        scrf: {fit_seconds: [7.70, 0.16], accuracy: 83.95, auc: [90.50, 0.00]}
        ls-rff: {fit_seconds: [6.64, 0.09], accuracy: 83.95, auc: [90.50, 0.09]}
        mcm: {fit_seconds: [0.56, 0.03], accuracy: 83.92, auc: [87.11, 0.03]}
      skin:
        nystrom: {fit_seconds: [9.30, 0.21], accuracy: 99.94, auc: [99.96, 0.00]}
        rrls: {fit_seconds: [9.20, 0.90], accuracy: 99.94, auc: [99.96, 0.00]}
        scrf: {fit_seconds: [0.46, 0.01], accuracy: 99.93, auc: [99.95, 0.00]}
        ls-rff: {fit_seconds: [0.56, 0.57], accuracy: 99.93, auc: [99.95, 0.00]}
        mcm: {fit_seconds: [1.12, 0.01], accuracy: 99.94, auc: [99.97, 0.00]}
      covtype:
        nystrom: {fit_seconds: [15.96, 0.17], accuracy: 95.14, auc: [97.81, 0.03]}
        rrls: {fit_seconds: [13.85, 0.58], accuracy: 95.13, auc: [97.81, 0.02]}
        scrf: {fit_seconds: [4.85, 0.39], accuracy: 95.11, auc: [97.80, 0.00]}
        ls-rff: {fit_seconds: [6.52, 0.11], accuracy: 95.15, auc: [97.80, 0.00]}
        mcm: {fit_seconds: [3.36, 0.07], accuracy: 95.15, auc: [97.81, 0.03]}
    multiclass:  # Table 6
      shuttle:
        nystrom: {fit_seconds: [5.78, 0.10], accuracy: 99.77, macro_f1: [73.81, 0.11], mcc: [99.35, 0.01]}
        rrls: {fit_seconds: [8.70, 0.37], accuracy: 99.78, macro_f1: [74.03, 0.50], mcc: [99.35, 0.01]}
        scrf: {fit_seconds: [1.81, 0.05], accuracy: 99.77, macro_f1: [73.86, 0.14], mcc: [99.35, 0.00]}
        ls-rff: {fit_seconds: [2.27, 0.09], accuracy: 99.78, macro_f1: [73.94, 0.13], mcc: [99.36, 0.00]}
        mcm: {fit_seconds: [2.39, 0.06], accuracy: 99.77, macro_f1: [73.76, 0.00], mcc: [99.35, 0.00]}
      sensorless:
        nystrom: {fit_seconds: [9.13, 0.06], accuracy: 98.92, macro_f1: [98.91, 0.01], mcc: [98.81, 0.11]}
        rrls: {fit_seconds: [9.81, 0.18], accuracy: 98.91, macro_f1: [98.92, 0.01], mcc: [98.81, 0.11]}
        scrf: {fit_seconds: [15.19, 0.15], accuracy: 98.90, macro_f1: [98.90, 0.01], mcc: [98.79, 0.01]}
        ls-rff: {fit_seconds: [19.37, 0.17], accuracy: 98.93, macro_f1: [98.93, 0.00], mcc: [98.82, 0.00]}
        mcm: {fit_seconds: [4.18, 0.05], accuracy: 98.91, macro_f1: [98.91, 0.01], mcc: [98.80, 0.01]}
      connect-4:
        nystrom: {fit_seconds: [1.53, 0.03], accuracy: 80.94, macro_f1: [57.55, 0.49], mcc: [58.63, 0.54]}
        rrls: {fit_seconds: [2.15, 0.05], accuracy: 80.78, macro_f1: [57.45, 0.55], mcc: [58.50, 0.73]}
        scrf: {fit_seconds: [8.60, 0.07], accuracy: 81.16, macro_f1: [58.29, 0.58], mcc: [59.13, 0.65]}
        ls-rff: {fit_seconds: [10.90, 0.09], accuracy: 81.31, macro_f1: [58.16, 0.41], mcc: [59.30, 0.44]}
        mcm: {fit_seconds: [1.33, 0.05], accuracy: 81.71, macro_f1: [59.68, 0.59], mcc: [60.55, 0.54]}
      mnist:
        nystrom: {fit_seconds: [15.97, 0.30], accuracy: 96.80, macro_f1: [96.79, 0.00], mcc: [96.44, 0.00]}
        rrls: {fit_seconds: [29.24, 0.34], accuracy: 96.80, macro_f1: [96.79, 0.03], mcc: [96.44, 0.04]}
        scrf: {fit_seconds: [97.26, 3.09], accuracy: 96.74, macro_f1: [96.74, 0.01], mcc: [96.38, 0.02]}
        ls-rff: {fit_seconds: [122.4, 0.56], accuracy: 96.80, macro_f1: [96.80, 0.41], mcc: [96.45, 0.03]}
        mcm: {fit_seconds: [8.37, 0.16], accuracy: 96.75, macro_f1: [96.74, 0.00], mcc: [96.39, 0.00]}
      vehicle:
        nystrom: {fit_seconds: [3.08, 0.13], accuracy: 82.77, macro_f1: [82.00, 0.01], mcc: [72.78, 0.01]}
        rrls: {fit_seconds: [3.57, 0.27], accuracy: 82.80, macro_f1: [82.02, 0.01], mcc: [72.82, 0.11]}
        scrf: {fit_seconds: [16.95, 0.10], accuracy: 82.77, macro_f1: [81.98, 0.01], mcc: [72.76, 0.01]}
        ls-rff: {fit_seconds: [20.68, 0.18], accuracy: 82.86, macro_f1: [82.09, 0.00], mcc: [72.92, 0.03]}
        mcm: {fit_seconds: [1.77, 0.05], accuracy: 82.76, macro_f1: [81.98, 0.01], mcc: [72.76, 0.01]}
      covtype:
        nystrom: {fit_seconds: [110.8, 1.85], accuracy: 94.08, macro_f1: [90.25, 0.16], mcc: [90.49, 0.01]}
        rrls: {fit_seconds: [92.95, 1.85], accuracy: 94.13, macro_f1: [90.27, 0.16], mcc: [90.56, 0.12]}
        scrf: {fit_seconds: [101.1, 0.45], accuracy: 94.06, macro_f1: [90.09, 0.13], mcc: [90.45, 0.01]}
        ls-rff: {fit_seconds: [130.4, 1.37], accuracy: 94.07, macro_f1: [90.10, 0.33], mcc: [90.48, 0.11]}
        mcm: {fit_seconds: [24.21, 0.41], accuracy: 94.09, macro_f1: [90.11, 0.19], mcc: [90.51, 0.01]}
    parameters:  # Table 2, where its values survive
      small:
        ionosphere: {log2_sigma: 2, log10_lambda: -3}
        australian: {log2_sigma: -7, log10_lambda: -2}
        banknote: {log2_sigma: 2, log10_lambda: -2}
        titanic: {log2_sigma: -2, log10_lambda: -1}
        banana: {log2_sigma: 3, log10_lambda: -3}
        usps: {log2_sigma: -1, log10_lambda: -4}
      large:
        vehicle: {log2_sigma: -4, log10_lambda: -1}
        skin: {log2_sigma: 11, log10_lambda: -3}
        covtype: {log2_sigma: 9, log10_lambda: -4}
      multiclass:
        mnist: {log2_sigma: -1, log10_lambda: -6}
        vehicle: {log2_sigma: 5, log10_lambda: -3}
        covtype: {log2_sigma: 9, log10_lambda: -4}
    sizes:  # Table 5
      shuttle: {train: 43500, test: 14500, features: 9, classes: 7}
      sensorless: {train: 46656, test: 11853, features: 48, classes: 11}
      connect-4: {train: 54872, test: 12685, features: 126, classes: 3}
      mnist: {train: 60000, test: 10000, features: 784, classes: 10}
      vehicle: {train: 78823, test: 19705, features: 100, classes: 3}
      covtype: {train: 456533, test: 124479, features: 54, classes: 7}
