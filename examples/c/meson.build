irrep_shares = executable(
  'irrep_shares',
  ['irrep_shares.c', 'particle.c', 'pdb.c'],
  dependencies: [polybasis_dep, math_dep],
)
test('examples/irrep_shares', irrep_shares, suite: 'examples')
