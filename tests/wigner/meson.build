public_tests += {
  'wigner/matrix': files('matrix.c'),
}
