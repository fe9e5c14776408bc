lib_sources += files('eval.c')
kernel_sources += files('order_kernel.c', 'single_kernel.c', 'tile_kernel.c')
