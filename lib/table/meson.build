# The tool compiles these too, since the library does not export them.
text_sources = files('decimal_format.c', 'decimal_parse.c', 'input.c')

lib_sources += text_sources + files('convert.c', 'match.c', 'read.c', 'scan.c', 'table.c', 'write.c')
