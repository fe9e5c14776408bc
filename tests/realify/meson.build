public_tests += {
  'realify/real_forms': files('real_forms.c'),
  'realify/refusals': files('refusals.c'),
}
