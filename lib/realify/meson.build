lib_sources += files('indicator.c', 'realify.c')
