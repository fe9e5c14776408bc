#include "blas_threads.h"

#include <dlfcn.h>
#include <stddef.h>
#include <string.h>

/* BLAS has read its environment variables before main(), so ask whichever one is loaded. */
void limit_blas_to_one_thread(void)
{
    static const char *const setters[] = {
        "openblas_set_num_threads",
        "scipy_openblas_set_num_threads",
        "flexiblas_set_num_threads",
        "MKL_Set_Num_Threads",
    };
    void *program = dlopen(NULL, RTLD_LAZY);
    if (program == NULL) {
        return;
    }
    for (size_t i = 0; i < sizeof setters / sizeof *setters; i++) {
        void *symbol = dlsym(program, setters[i]);
        if (symbol != NULL) {
            void (*set_threads)(int) = NULL;
            memcpy(&set_threads, &symbol, sizeof symbol);
            set_threads(1);
        }
    }
    dlclose(program);
}
