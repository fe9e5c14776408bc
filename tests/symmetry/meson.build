symmetry_blobs = files('blobs.c')

internal_tests += {'symmetry/steps': files('test_steps.c') + symmetry_blobs}
foreach topic : ['find', 'move']
  public_tests += {'symmetry/' + topic: files('test_' + topic + '.c') + symmetry_blobs}
endforeach
