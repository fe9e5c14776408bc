# The files that CMake's find_package() reads. Meson's cmake module is not used, since it would make
# CMake a requirement of this build.
major = meson.project_version().split('.')[0]
cmake_values = {
  'version': meson.project_version(),
  'major': major,
  'soname': host_machine.system() == 'darwin' ? f'libpolybasis.@major@.dylib' : f'libpolybasis.so.@major@',
  'libdir': get_option('prefix') / get_option('libdir'),
  'includedir': get_option('prefix') / get_option('includedir'),
  'pointer_size': cc.sizeof('void *'),
  'blas_symbol_prefix': get_option('blas_symbol_prefix'),
}

foreach name : ['polybasis-config', 'polybasis-config-version', 'polybasis-static']
  configure_file(
    input: name + '.cmake.in',
    output: name + '.cmake',
    configuration: cmake_values,
    format: 'cmake@',
    install_dir: get_option('libdir') / 'cmake/polybasis',
    install_tag: 'devel',
  )
endforeach
