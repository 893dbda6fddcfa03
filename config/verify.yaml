# The committed jobs that the target `verify` runs again, as patterns for their paths under results/workstation/.
# They are the first seed of cells that take seconds, on data sets that are small to download. They were chosen by
# that cost alone. A pattern spells out its data set, which `verify` may then download in any preset.
verify:
  - mcm/boundary/plane/waves/*/seed0.json
  - mcm/small/ionosphere/ionosphere/*/seed0.json
  - mcm/small/australian/australian/*/seed0.json
  - mcm/small/banknote/banknote/*/seed0.json
  - mcm/small/titanic/titanic/*/seed0.json
  - mcm/small/banana/banana/*/seed0.json
  - mcm/small/usps/usps/*/seed0.json
  - mcm/large/adult/adult/selection.json
  - mcm/large/adult/adult/mcm/seed0.json
  - mcm/large/skin/skin/mcm/seed0.json
  - mcm/large/skin/skin/nystrom/seed0.json
  - mcm/large/skin/skin/parzen/seed0.json
  - mcm/shuffled/banana/banana/*/seed0.json
  - mcm/growth/checkerboard/checkerboard/*/20000/seed0.json

  - kcg/logistic/usps/usps/*/seed0.json
  - kcg/squares/usps/usps/*/seed0.json
  - kcg/squares/abalone/abalone/kcg/seed0.json
  - kcg/squares/soil/jacksboro/*/seed0.json
  - kcg/conditioning/usps/usps/kcg/seed0.json
  - kcg/soil-timing/soil/jacksboro/*/seed0.json
  - kcg/scaling/puget/puget/*/10000/seed0.json

  - nfft/margin/plane/separable/ipm/seed0.json
  - nfft/preconditioners/*/susy-8/*/5000/seed0.json
  - nfft/authors/susy/susy-8/*/1000/seed0.json
  - nfft/authors/cod-rna/cod-rna-part/*/1000/seed0.json
  - nfft/authors/cod-rna/cod-rna-part/*/5000/seed0.json
  - nfft/fair/susy/susy-8/*/1000/seed0.json
  - nfft/fair/cod-rna/cod-rna-part/*/1000/seed0.json
  - nfft/fair/cod-rna/cod-rna-part/*/5000/seed0.json

  # This study's other runs take minutes, or need a large download. These are cheap enough for all seeds.
  - dsg/rate/abalone/abalone/*/seed*.json
