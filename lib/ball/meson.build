lib_sources += files(
  'ball.c',
  'bessel.c',
  'convert.c',
  'crop.c',
  'job.c',
  'labels.c',
  'power.c',
  'radial.c',
  'spectrum.c',
  'spheres.c',
  'squares.c',
  'state.c',
  'stats.c',
  'transform.c',
  'variance.c',
)
kernel_sources += files('hartley_kernel.c', 'stencil_kernel.c')
