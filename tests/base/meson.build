public_tests += {
  'base/errors': files('errors.c'),
  'base/isa': files('isa.c'),
  'base/options': files('options.c'),
}
internal_tests += {
  'base/pivot': files('pivot.c'),
  'base/resources': files('resources.c'),
}
