#ifndef TOOL_BLAS_THREADS_H
#define TOOL_BLAS_THREADS_H

/* The library's threads each call BLAS, so threads of its own would only fight them. */
void limit_blas_to_one_thread(void);

#endif
