test_support_dep = declare_dependency(
  link_with: static_library(
    'test_support',
    [
      'support.c', 'bases.c', 'groups.c', 'harmonics.c', 'matrices.c', 'outputs.c', 'particles.c',
      'tap.c',
    ],
    include_directories: public_include,
    dependencies: cmocka_dep,
  ),
  include_directories: include_directories('..'),
  dependencies: [cmocka_dep, math_dep, threads_dep],
)
