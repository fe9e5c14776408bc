public_tests += {
  'project/arguments': files('arguments.c'),
  'project/check_values': files('check_values.c'),
  'project/complex_functions': files('complex_functions.c'),
  'project/high_degree': files('high_degree.c'),
  'project/labels': files('labels.c'),
  'project/mirrors': files('mirrors.c'),
  'project/plain_sum': files('plain_sum.c'),
  'project/properties': files('properties.c'),
}
