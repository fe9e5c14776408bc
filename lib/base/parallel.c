#include "base/parallel.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/options.h"
#include "base/sizes.h"

#include <pthread.h>

typedef struct crew {
    const pbi_loop *loop;
    pthread_mutex_t gate; /* held by the caller until every thread has started */
    atomic_size_t next_task;
    atomic_size_t n_done;
    atomic_bool stopped;
} crew;

typedef struct worker {
    crew *crew;
    void *scratch;
    pthread_t thread;
} worker;

static bool run_next_task(crew *shared, void *scratch)
{
    if (atomic_load(&shared->stopped)) {
        return false;
    }
    const size_t task = atomic_fetch_add(&shared->next_task, 1);
    if (task >= shared->loop->n_tasks) {
        return false;
    }
    shared->loop->run(shared->loop->context, task, scratch);
    atomic_fetch_add(&shared->n_done, 1);
    return true;
}

static void *work(void *argument)
{
    const worker *self = argument;
    pthread_mutex_lock(&self->crew->gate);
    pthread_mutex_unlock(&self->crew->gate);
    while (run_next_task(self->crew, self->scratch)) {
    }
    return NULL;
}

static pb_status report(const pbi_loop *loop, size_t n_done)
{
    if (loop->options == NULL) {
        return PB_OK;
    }
    return pbi_report_progress(loop->options, loop->fraction != NULL
                                                  ? loop->fraction(loop->context, n_done)
                                                  : (double)n_done / (double)loop->n_tasks);
}

/* The caller's own share of the tasks, with the progress reports. */
static pb_status lead(crew *shared, void *scratch)
{
    while (run_next_task(shared, scratch)) {
        const size_t n_done = atomic_load(&shared->n_done);
        if (n_done < shared->loop->n_tasks && report(shared->loop, n_done) != PB_OK) {
            atomic_store(&shared->stopped, true);
            return PB_ERROR_CANCELLED;
        }
    }
    return PB_OK;
}

pb_status pbi_loop_run(const pbi_loop *loop)
{
    if (loop->n_tasks == 0) {
        return PB_OK;
    }
    const size_t threads = pbi_min(pbi_max((size_t)loop->threads, 1), loop->n_tasks);
    const size_t stride = pbi_round_up(loop->scratch_bytes, PBI_CACHE_LINE);
    char *memory = pbi_alloc(threads, pbi_add(stride, sizeof(worker)));
    if (memory == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    worker *workers = (worker *)(memory + threads * stride);
    crew shared = {.loop = loop, .gate = PTHREAD_MUTEX_INITIALIZER};

    pb_status status = PB_OK;
    size_t started = 1;
    pthread_mutex_lock(&shared.gate);
    for (; started < threads; started++) {
        workers[started] = (worker){.crew = &shared, .scratch = memory + started * stride};
        const int error = pthread_create(&workers[started].thread, NULL, work, &workers[started]);
        if (error != 0) {
            status = PBI_FAIL(PB_ERROR_THREAD, "Thread %zu of %zu could not start (errno %d).",
                              started + 1, threads, error);
            atomic_store(&shared.stopped, true);
            break;
        }
    }
    pthread_mutex_unlock(&shared.gate);

    if (status == PB_OK) {
        status = lead(&shared, memory);
    }
    for (size_t i = 1; i < started; i++) {
        pthread_join(workers[i].thread, NULL);
    }
    pthread_mutex_destroy(&shared.gate);
    pbi_free(memory);
    return status == PB_OK ? report(loop, loop->n_tasks) : status;
}

int pbi_threads_worth(int threads, double operations)
{
    const double worth = operations / 1e6;
    return worth >= threads ? threads : worth < 1 ? 1 : (int)worth;
}
