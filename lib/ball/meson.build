lib_sources += files(
  'ball.c',
  'bessel.c',
  'convert.c',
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
  'window.c',
)
kernel_sources += files('hartley_kernel.c', 'kernels.c')
