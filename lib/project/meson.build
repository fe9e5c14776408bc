lib_sources += files(
  'axial.c',
  'basis.c',
  'branching.c',
  'build.c',
  'coeffs.c',
  'factor.c',
  'labels.c',
  'layout.c',
)
