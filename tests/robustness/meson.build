# These need GNU's nm and a linker that can wrap symbols.
wrapped = [
  'posix_memalign', 'free', 'pthread_create', 'pthread_join',
  'pbi_threads_worth', 'pbi_has_many_points',
]
wrap_flag = '-Wl,--wrap=' + ',--wrap='.join(wrapped)
if not cc.has_link_argument('-Wl,--wrap=pbi_threads_worth')
  subdir_done()
endif

trials_dep = declare_dependency(
  link_whole: static_library(
    'trials',
    'calls/arguments.c',
    'calls/ball.c',
    'calls/base.c',
    'calls/basis.c',
    'calls/expansion.c',
    'calls/fit.c',
    'calls/group.c',
    'calls/image.c',
    'calls/maps.c',
    'calls/symmetry.c',
    'calls/table.c',
    'fits.c',
    'ledger.c',
    'scene.c',
    'tour.c',
    'trial.c',
    'watch.c',
    dependencies: [
      polybasis_internal_dep.partial_dependency(includes: true),
      test_support_dep.partial_dependency(includes: true, compile_args: true),
    ],
  ),
  link_args: wrap_flag,
  dependencies: [polybasis_internal_dep, test_support_dep],
)

foreach topic : ['arguments', 'faults', 'threads', 'hosts']
  test(
    'robustness/' + topic,
    executable(
      'robustness_' + topic,
      'test_' + topic + '.c',
      c_args: '-DHEADER="@0@"'.format(meson.project_source_root() / 'include/polybasis.h'),
      dependencies: trials_dep,
    ),
    suite: 'robustness',
    env: test_env,
    protocol: 'tap',
    timeout: 900,
  )
endforeach

test(
  'robustness/layers',
  find_program('layers'),
  args: [
    meson.project_source_root() / 'lib',
    static_library('layers', objects: libpolybasis.extract_all_objects(recursive: true)),
    find_program('nm').full_path(),
  ],
  suite: 'robustness',
  protocol: 'tap',
)

# Too slow for the default suite; .ci/steps/portability runs its cases of floats.
executable(
  'robustness_large',
  'test_large.c',
  dependencies: [polybasis_dep, test_support_dep],
)
