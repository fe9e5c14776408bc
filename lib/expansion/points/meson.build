lib_sources += files('adjoint.c', 'belts.c', 'method.c', 'series.c', 'synthesize.c', 'tasks.c', 'terms.c')
kernel_sources += files(
  'adjoint_kernel.c',
  'belt_adjoint_kernel.c',
  'belt_bins_kernel.c',
  'belt_sum_kernel.c',
  'segments_kernel.c',
  'series_kernel.c',
  'sum_kernel.c',
  'zone_kernel.c',
)
