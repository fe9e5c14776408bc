lib_sources += files('adjoint.c', 'series.c', 'synthesize.c', 'terms.c')
kernel_sources += files('adjoint_kernel.c', 'segments_kernel.c', 'series_kernel.c', 'sum_kernel.c')
