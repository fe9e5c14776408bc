# A subproject is built with its parent's buildtype, and Meson's default one does not optimise.
project('consumer', 'c', default_options: ['buildtype=release'])

polybasis_dep = dependency('polybasis', version: '>=1.0', static: true)
executable('consumer', 'consumer.c', dependencies: polybasis_dep)
