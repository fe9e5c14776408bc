lib_sources += files('fft.c', 'kaiser.c', 'scattered.c')
kernel_sources += files('fft_kernel.c', 'scattered_kernel.c')
