lib_sources += files(
  'check.c',
  'error.c',
  'isa.c',
  'linalg.c',
  'memory.c',
  'options.c',
  'parallel.c',
  'pivot.c',
  'text.c',
  'version.c',
)
