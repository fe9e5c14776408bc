test(
  'examples/pdb_files',
  find_program('irrep-shares'),
  args: irrep_shares,
  suite: 'examples',
  env: test_env,
  protocol: 'tap',
  timeout: 300,
)
