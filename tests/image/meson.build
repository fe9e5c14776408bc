foreach topic : ['ctf', 'reconstruct', 'slices', 'sums']
  public_tests += {'image/' + topic: files('test_' + topic + '.c')}
endforeach
