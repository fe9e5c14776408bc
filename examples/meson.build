subdir('c')
if get_option('tool')
  subdir('cli')
endif
