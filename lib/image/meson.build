subdir('fit')
lib_sources += files(
  'backprojection.c',
  'backprojection_state.c',
  'ctf.c',
  'euler.c',
  'mean/accumulate.c',
  'mean/deconvolve.c',
  'mean/equations.c',
  'mean/orbits.c',
  'mean/packed.c',
  'mean/planes.c',
  'mean/solve.c',
  'mean/symmetrise.c',
  'mean/weights.c',
  'nodes.c',
  'samples.c',
  'slicer.c',
)
kernel_sources += files(
  'ctf_kernel.c',
  'lines_kernel.c',
  'locate_kernel.c',
  'mean/planes_kernel.c',
  'mean/terms_kernel.c',
)
narrow_kernel_sources += files('mean/packed_kernel.c', 'stencil_kernel.c')
