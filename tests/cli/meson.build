if not get_option('tool') or meson.is_cross_build()
  subdir_done()
endif

# .ci/steps/tool runs the same scripts on the installed tool.
foreach topic : ['usage', 'commands', 'points', 'convert', 'output']
  test(
    'cli/' + topic,
    find_program('test_' + topic + '.sh'),
    args: polybasis_tool,
    suite: 'cli',
    env: test_env,
    protocol: 'tap',
    timeout: 900,
  )
endforeach

# For LD_PRELOAD, in .ci/steps/tool.
shared_module('faulty_library', 'faulty_library.c', include_directories: public_include,
              build_by_default: false)
