lib_sources += files(
  'change.c', 'copies.c', 'evening.c', 'exchange.c', 'imaging.c', 'inference.c', 'ising.c',
  'law.c', 'matrix.c', 'model.c', 'modes.c', 'pass.c', 'results.c', 'setting.c', 'sites.c',
  'space.c', 'start.c', 'step.c', 'sums.c', 'tune.c', 'view.c', 'wedge.c',
)
kernel_sources += files(
  'dense_kernel.c', 'gibbs_kernel.c', 'inference_kernel.c', 'lanes_kernel.c', 'tiles_kernel.c',
)
