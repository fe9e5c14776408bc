subdir('fit')
lib_sources += files('backprojection.c', 'ctf.c', 'nodes.c', 'samples.c', 'slicer.c')
kernel_sources += files('ctf_kernel.c', 'lines_kernel.c', 'locate_kernel.c')
narrow_kernel_sources += files('stencil_kernel.c')
