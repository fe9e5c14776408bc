internal_tests += {
  'fourier/fft': files('test_fft.c'),
  'fourier/scattered': files('test_scattered.c'),
}
