lib_sources += files('half_turn.c', 'matrix.c', 'rotation.c', 'turn.c')
kernel_sources += files('columns_kernel.c', 'product_kernel.c')
