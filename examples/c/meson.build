irrep_shares = executable(
  'irrep_shares',
  ['irrep_shares.c', 'particle.c', 'pdb.c'],
  dependencies: [polybasis_dep, math_dep],
)
variance_peaks = executable(
  'variance_peaks',
  'variance_peaks.c',
  dependencies: [polybasis_dep, math_dep],
)
reconstruction_step = executable(
  'reconstruction_step',
  'reconstruction_step.c',
  dependencies: [polybasis_dep, math_dep],
)

foreach example : [irrep_shares, variance_peaks, reconstruction_step]
  test(
    'examples/' + example.name(),
    example,
    suite: 'examples',
    env: {'OPENBLAS_NUM_THREADS': '1'},
    timeout: 300,
  )
endforeach
