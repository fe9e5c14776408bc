foreach topic : ['harmonics', 'rotate', 'irreps', 'synthesize', 'gradient', 'nodes', 'grid']
  public_tests += {'expansion/' + topic: files('test_' + topic + '.c', 'cases.c')}
endforeach
foreach topic : ['stats', 'exchange']
  public_tests += {'expansion/' + topic: files('test_' + topic + '.c', 'cases.c', 'samples.c')}
endforeach
