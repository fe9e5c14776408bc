lib_sources += files('cartesian.c', 'eval.c', 'recurrence.c', 'schedule.c', 'tables.c')
kernel_sources += files(
  'blocks_kernel.c',
  'blocks_single_kernel.c',
  'cartesian_kernel.c',
  'rows_kernel.c',
  'scheduled_batch_kernel.c',
  'scheduled_gradient_kernel.c',
  'tile_kernel.c',
)
narrow_kernel_sources += files('scheduled_single_kernel.c', 'single_kernel.c')
