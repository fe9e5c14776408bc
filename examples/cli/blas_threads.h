#ifndef TOOL_BLAS_THREADS_H
#define TOOL_BLAS_THREADS_H

/* Each of the library's threads calls BLAS, so BLAS's own threads would only compete with them. */
void limit_blas_to_one_thread(void);

#endif
