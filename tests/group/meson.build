public_tests += {
  'group/elements': files('elements.c'),
  'group/frames': files('frames.c'),
  'group/irreps': files('irreps.c'),
  'group/mirrors': files('mirrors.c'),
  'group/names': files('names.c'),
  'group/recognition': files('recognition.c'),
  'group/recognition_mirrors': files('recognition_mirrors.c'),
  'group/recognition_refusals': files('recognition_refusals.c'),
  'group/relion': files('relion.c'),
  'group/arguments': files('arguments.c'),
}
