lib_sources += files(
  'convert.c',
  'decimal_format.c',
  'decimal_parse.c',
  'input.c',
  'match.c',
  'read.c',
  'scan.c',
  'table.c',
  'write.c',
)
