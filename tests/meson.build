cmocka_dep = dependency(
  'cmocka',
  required: get_option('tests'),
  allow_fallback: get_option('tests').enabled(),
)
if not cmocka_dep.found()
  subdir_done()
endif

subdir('support')

# Each folder adds its cmocka programs, as 'layer/topic': [sources], to one of these. The first
# kind links the library as users do; the second may also call its internal functions.
public_tests = {}
internal_tests = {}
test_env = {'POLYBASIS_TEST_DATA': get_option('test_data'), 'OPENBLAS_NUM_THREADS': '1'}

foreach folder : [
  'base', 'fourier', 'wigner', 'realify', 'group', 'project', 'eval', 'expansion', 'ball',
  'symmetry', 'image', 'table', 'cli', 'examples', 'abi', 'robustness', 'fuzz', 'bench',
]
  subdir(folder)
endforeach

foreach kind : [[public_tests, polybasis_dep], [internal_tests, polybasis_internal_dep]]
  foreach name, sources : kind[0]
    test(
      name,
      executable(name.underscorify(), sources, dependencies: [kind[1], test_support_dep]),
      suite: name.split('/')[0],
      env: test_env,
      protocol: 'tap',
      timeout: 900,
    )
  endforeach
endforeach
