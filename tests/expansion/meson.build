foreach topic : ['harmonics', 'rotate', 'irreps', 'gradient', 'nodes', 'grid', 'cancel']
  public_tests += {'expansion/' + topic: files('test_' + topic + '.c', 'cases.c')}
endforeach
public_tests += {'expansion/synthesize': files('test_synthesize.c', 'cases.c', 'sums.c')}
internal_tests += {'expansion/methods': files('test_methods.c', 'cases.c', 'sums.c')}
foreach topic : ['stats', 'exchange']
  public_tests += {'expansion/' + topic: files('test_' + topic + '.c', 'cases.c', 'samples.c')}
endforeach
