# The tool calls the library's public API alone. It has its own build of the library's sources for
# numbers and text encodings. Its readers are also fuzzed.
tool_include = [include_directories('.'), private_include]
tool_reader_sources = text_sources + files(
  'progress.c',
  'readers/coefficients.c',
  'readers/fields.c',
  'readers/lines.c',
  'readers/points.c',
  'readers/preamble.c',
  'readers/rows.c',
  'report.c',
)

# Outside /usr the loader does not search the prefix, so the tool points at its own library.
tool_rpath = ''
if get_option('prefix') != '/usr'
  fs = import('fs')
  if fs.is_absolute(get_option('bindir')) or fs.is_absolute(get_option('libdir'))
    tool_rpath = get_option('prefix') / get_option('libdir')
  else
    tool_rpath = host_machine.system() == 'darwin' ? '@loader_path' : '$ORIGIN'
    foreach folder : get_option('bindir').split('/')
      tool_rpath += folder in ['', '.'] ? '' : '/..'
    endforeach
    tool_rpath = tool_rpath / get_option('libdir')
  endif
endif

polybasis_tool = executable(
  'polybasis',
  tool_reader_sources,
  files(
    'arguments.c',
    'blas_threads.c',
    'commands/coeffs.c',
    'commands/convert.c',
    'commands/convert_output.c',
    'commands/eval.c',
    'commands/eval_output.c',
    'commands/info.c',
    'commands/info_classes.c',
    'commands/irreps.c',
    'commands/verify.c',
    'formats/braces.c',
    'formats/csv.c',
    'formats/grid.c',
    'formats/json.c',
    'formats/npy.c',
    'harmonics.c',
    'layout.c',
    'main.c',
    'output.c',
    'python.c',
    'selection.c',
  ),
  include_directories: tool_include,
  c_args: '-DTOOL_BINDIR="@0@"'.format(get_option('prefix') / get_option('bindir')),
  dependencies: [polybasis_dep, math_dep, cc.find_library('dl', required: false)],
  install: true,
  install_rpath: tool_rpath,
)

install_man('polybasis.1')
install_data(
  'polybasis.bash',
  rename: 'polybasis',
  install_dir: get_option('datadir') / 'bash-completion' / 'completions',
  install_mode: 'rw-r--r--',
)
