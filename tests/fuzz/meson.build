# Each target is a test that replays its seeds. .ci/steps/fuzz links it with libFuzzer instead.
fuzz_targets = {'table': []}
fuzz_include = []
if get_option('tool')
  fuzz_targets += {'points': tool_reader_sources, 'coefficients': tool_reader_sources}
  fuzz_include = tool_include
endif

foreach target, sources : fuzz_targets
  test(
    'fuzz/' + target,
    executable(
      'replay_' + target,
      ['replay.c', 'fuzz_' + target + '.c', sources],
      include_directories: fuzz_include,
      dependencies: [polybasis_dep, math_dep],
    ),
    args: meson.current_source_dir() / 'seeds' / target,
    suite: 'fuzz',
    env: test_env,
    protocol: 'tap',
  )
endforeach
