lib_sources += files(
  'columns.c',
  'grid/gauss.c',
  'grid/grid.c',
  'grid/stages.c',
  'grid/transform.c',
  'harmonics.c',
  'irreps.c',
  'rotate.c',
  'stats/exchange.c',
  'stats/header.c',
  'stats/moments.c',
  'stats/samples.c',
  'stats/stats.c',
  'stats/variance.c',
  'transfer.c',
)
kernel_sources += files('grid/mirror_kernel.c', 'transpose_kernel.c')
