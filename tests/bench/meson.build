# These measure and print; none of them passes or fails by the clock.
timing = files('timing.c')
gsl_peer = dependency('gsl', required: false)

benchmarks = {
  'build': [['build.c', timing], [polybasis_internal_dep]],
  'scaling': [['scaling.c', timing], [polybasis_dep, threads_dep]],
}
if gsl_peer.found()
  # Not GSL's own CBLAS, which would shadow the library's.
  benchmarks += {
    'eval': [
      ['eval.c', timing],
      [polybasis_dep, linalg_deps, gsl_peer.partial_dependency(compile_args: true), cc.find_library('gsl')],
    ],
  }
endif

foreach name, parts : benchmarks
  benchmark(
    name,
    executable('bench_' + name, parts[0], dependencies: [parts[1], test_support_dep]),
    env: test_env,
    timeout: 900,
    verbose: true,
  )
endforeach

# The survey to degree 4096 is slow; the tests run its start.
survey = executable(
  'pivot_survey',
  ['pivot_survey.c', timing],
  dependencies: [polybasis_internal_dep, test_support_dep],
)
foreach group : ['O', 'I']
  test('project/pivots_' + group, survey, args: [group, '150'], suite: 'project', env: test_env, timeout: 900)
endforeach

benchmark('numbers', executable('bench_numbers', 'numbers.c', dependencies: polybasis_internal_dep))
