public_tests += {
  'table/convert': files('test_convert.c', 'tables.c'),
  'table/published': files('test_published.c'),
  'table/read': files('test_read.c', 'tables.c'),
}
internal_tests += {'table/decimal': files('test_decimal.c')}

# Needs a locale with a decimal comma, which .ci/steps/tool makes.
executable('locale_host', 'locale_host.c', dependencies: polybasis_dep, build_by_default: false)
