test(
  'abi/symbols',
  find_program('check-symbols'),
  args: [meson.project_version(), libpolybasis.full_path()],
  depends: libpolybasis,
  env: {'CC': ' '.join(cc.cmd_array())},
  suite: 'abi',
)

test(
  'abi/fingerprints',
  executable(
    'abi_fingerprints',
    'test_fingerprints.c',
    'fingerprint.c',
    dependencies: [polybasis_dep, test_support_dep],
  ),
  env: test_env + {'POLYBASIS_FINGERPRINTS': meson.current_source_dir() / 'fingerprints.txt'},
  suite: 'abi',
  protocol: 'tap',
  timeout: 900,
)

test('abi/versions', find_program('check-versions'), args: meson.project_version(), suite: 'abi')
