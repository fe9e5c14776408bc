public_tests += {
  'eval/allocations': files('allocations.c'),
  'eval/arguments': files('arguments.c'),
  'eval/kernels': files('kernels.c'),
  'eval/large_outputs': files('large_outputs.c'),
  'eval/special_points': files('special_points.c'),
  'eval/variants': files('variants.c'),
}
