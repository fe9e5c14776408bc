lib_sources += files(
  'asu.c', 'change.c', 'equalise.c', 'exchange.c', 'inference.c', 'ising.c', 'law.c', 'map_space.c',
  'matrix.c', 'model.c', 'modes.c', 'nuisance.c', 'pass.c', 'prepared.c', 'results.c', 'setting.c',
  'site_step.c', 'sites.c', 'start.c', 'step.c', 'sums.c', 'tune.c',
)
kernel_sources += files(
  'channels_kernel.c', 'dense_kernel.c', 'gibbs_kernel.c', 'inference_kernel.c', 'samples_kernel.c',
)
