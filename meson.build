project(
  'polybasis',
  'c',
  version: '1.2.0',
  license: 'BSD-3-Clause',
  meson_version: '>=1.0.1',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2', 'default_library=both'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_XOPEN_SOURCE=700',
  cc.get_supported_arguments(
    # Only the kernels fuse a multiply and an add, and they say where.
    '-ffp-contract=off',
    '-fno-math-errno',
    '-Wshadow',
    '-Wstrict-prototypes',
    '-Wmissing-prototypes',
    '-Wvla',
    '-Wformat=2',
  ),
  language: 'c',
)

math_dep = cc.find_library('m', required: false)
threads_dep = dependency('threads')
public_include = include_directories('include')

install_headers('include/polybasis.h')
subdir('lib')

# A parent project gets the library alone.
if not meson.is_subproject()
  subdir('examples')
  subdir('examples/packaging/cmake')
  subdir('tests')
  if cmocka_dep.found()
    subdir('tests/docs')
  endif
endif
