documented_c_flags = [
  cc.cmd_array(),
  get_option('c_args'),
  get_option('c_link_args'),
  get_option('b_sanitize') == 'none' ? [] : '-fsanitize=' + get_option('b_sanitize'),
  get_option('b_coverage') ? '--coverage' : [],
  '-I' + meson.project_source_root() / 'include',
  libpolybasis.full_path(),
  '-Wl,-rpath,' + meson.project_build_root() / 'lib',
]

# A static library would need BLAS's flags too, which only an installed polybasis.pc has. The check
# wraps main(), which Apple's linker cannot do.
if get_option('default_library') != 'static' and host_machine.system() != 'darwin'
  test(
    'docs/c',
    find_program('check_docs.py'),
    args: ['c', documented_c_flags],
    depends: libpolybasis,
    env: test_env + {'PYTHONDONTWRITEBYTECODE': '1'},
    suite: 'docs',
    timeout: 900,
  )
endif
