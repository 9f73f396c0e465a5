# Guards the built-in rules: `epiconv check studies/guard.yaml` compares them with results/guard/baseline.json.
title: The built-in rules
problem:
  name: exponential-utility
  horizon: 1
  mean: [0.05, 0.08, 0.06]
  covariance: [[0.04, 0.012, 0.01], [0.012, 0.09, 0.02], [0.01, 0.02, 0.06]]
quadratures:
  - monte-carlo
  - antithetic
  - latin-hypercube
  - moment-matching
  - midpoint
  - gauss-legendre
  - gauss-hermite
  - quantizer
  - quantizer:order=1
  - sobol
  - sobol:randomize=shift
  - sobol:randomize=linear
  - sobol:randomize=owen
  - faure
  - faure:randomize=shift
  - faure:randomize=linear
  - faure:randomize=owen
  - niederreiter
  - niederreiter:randomize=shift
  - niederreiter:randomize=linear
  - niederreiter:randomize=owen
  - halton
  - halton:randomize=shift
  - halton:randomize=permute
  - hammersley
  - hammersley:randomize=shift
  - hammersley:randomize=permute
  - lattice
  - lattice:randomize=shift
  - lattice:randomize=shift,tent=true
  - korobov
  - korobov:randomize=shift
  - korobov:randomize=shift,tent=true
  # The generators cluster or select from a large sample, so they stop at smaller trees.
  - { name: k-means, levels: [16, 32] }
  - { name: voronoi, levels: [16, 32] }
  - { name: forward-selection, levels: [16, 32] }
  - { name: four-moments, levels: [16, 32] }
# Powers of 2 for the binary nets, and of 3 for Faure's.
levels: [32, 81, 256]
expect:
  - { quadrature: "sobol:randomize=owen", betterThan: monte-carlo }
  - { quadrature: "sobol:randomize=owen", measure: gaussian, rate: -0.9 }
  - { quadrature: "faure:randomize=owen", measure: tValue, level: 81, atMost: 0 }
  - { quadrature: gauss-hermite, atMost: 1e-6 }
