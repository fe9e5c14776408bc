foreach topic : ['ctf', 'reconstruct', 'slices', 'sums']
  public_tests += {'image/' + topic: files('test_' + topic + '.c')}
endforeach

public_tests += {'image/passes': files('test_passes.c')}
foreach topic : ['asu', 'dense', 'gradient', 'laws']
  internal_tests += {'image/' + topic: files('test_' + topic + '.c')}
endforeach

test(
  'image/stored',
  executable('image_stored', 'test_stored.c', dependencies: [polybasis_dep, test_support_dep]),
  args: files('stored-1.2.bin'),
  suite: 'image',
  env: test_env,
  protocol: 'tap',
)
