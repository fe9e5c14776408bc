foreach topic : ['ctf', 'slices']
  public_tests += {'image/' + topic: files('test_' + topic + '.c')}
endforeach
