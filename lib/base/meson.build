lib_sources += files(
  'bag.c',
  'cgroup.c',
  'check.c',
  'error.c',
  'isa.c',
  'linalg.c',
  'memory.c',
  'options.c',
  'parallel.c',
  'pivot.c',
  'resources.c',
  'text.c',
  'version.c',
)
kernel_sources += files('eliminate_kernel.c')
