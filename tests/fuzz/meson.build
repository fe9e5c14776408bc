# Each target is a test that replays its seeds. With clang it is also a libFuzzer program, which
# .ci/steps/fuzz builds under the sanitizers.
fuzz_targets = {'table': []}
fuzz_include = []
if get_option('tool')
  fuzz_targets += {'points': tool_reader_sources, 'coefficients': tool_reader_sources}
  fuzz_include = tool_include
endif

foreach target, sources : fuzz_targets
  code = static_library(
    'fuzz_' + target + '_code',
    'fuzz_' + target + '.c',
    sources,
    include_directories: [public_include, fuzz_include],
  )
  test(
    'fuzz/' + target,
    executable('replay_' + target, 'replay.c', link_with: code, dependencies: [polybasis_dep, math_dep]),
    args: meson.current_source_dir() / 'seeds' / target,
    suite: 'fuzz',
    env: test_env,
    protocol: 'tap',
  )
  if cc.get_id() == 'clang'
    executable(
      'fuzz_' + target,
      link_whole: code,
      link_args: '-fsanitize=fuzzer',
      dependencies: [polybasis_dep, math_dep],
      build_by_default: false,
    )
  endif
endforeach
