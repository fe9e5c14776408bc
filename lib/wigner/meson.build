lib_sources += files('d_matrix.c', 'matrix.c', 'rotation.c', 'small_d.c')
kernel_sources += files('product_kernel.c', 'small_d_kernel.c')
