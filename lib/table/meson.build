# These use nothing else of the library, and the tool compiles them too.
text_sources = files('decimal_format.c', 'decimal_parse.c', 'input.c')

lib_sources += text_sources + files('convert.c', 'match.c', 'read.c', 'scan.c', 'table.c', 'write.c')
