ball_fixtures = files('fixtures.c')

internal_tests += {'ball/bessel': files('test_bessel.c'), 'ball/spheres': files('test_spheres.c')}
foreach topic : ['functions', 'transform', 'coeffs', 'stats', 'calls']
  public_tests += {'ball/' + topic: files('test_' + topic + '.c') + ball_fixtures}
endforeach

foreach program, runs : {'speed': [['128', '100'], ['256', '200']], 'error': [[]]}
  built = executable(
    'ball_' + program,
    'bench_' + program + '.c',
    ball_fixtures,
    dependencies: [polybasis_dep, test_support_dep],
  )
  foreach args : runs
    benchmark(
      '_'.join(['ball/' + program] + args),
      built,
      args: args,
      suite: 'ball',
      env: test_env,
      timeout: 1800,
    )
  endforeach
endforeach
