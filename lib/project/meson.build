lib_sources += files(
  'axial.c',
  'basis.c',
  'build.c',
  'cartesian.c',
  'coeffs.c',
  'factor.c',
  'labels.c',
  'layout.c',
  'parts.c',
  'recurrence.c',
  'schedule.c',
)
kernel_sources += files('blocks_kernel.c', 'blocks_single_kernel.c', 'eliminate_kernel.c')
