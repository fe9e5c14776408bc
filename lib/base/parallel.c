/* Runs numbered tasks on a team of threads, which take the next from one counter. */
#include "base/parallel.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/options.h"
#include "base/sizes.h"

#include <pthread.h>

typedef struct worker {
    pbi_team *team;
    void *scratch;
    pthread_t thread;
} worker;

struct pbi_team {
    pbi_watch watch;
    const pbi_loop *loop;
    atomic_size_t next_task;
    atomic_size_t n_done;
    atomic_bool cancelled;

    pthread_mutex_t lock; /* guards the next four fields */
    size_t n_loops;
    /*
     * A thread may join the loop; cleared when the tasks run out, so that the caller never waits
     * for a thread that woke late.
     */
    bool is_open;
    size_t n_busy;
    bool stopping;
    pthread_cond_t wake;
    pthread_cond_t idle;

    size_t n_workers;
    worker workers[]; /* the caller is the first */
};

static _Thread_local const int *cancel_flag;

void pb_set_cancel_flag(const int *flag)
{
    cancel_flag = flag;
}

static bool run_next_task(pbi_team *team, void *scratch)
{
    if (atomic_load(&team->cancelled)) {
        return false;
    }
    const size_t task = atomic_fetch_add(&team->next_task, 1);
    if (task >= team->loop->n_tasks) {
        return false;
    }
    team->loop->run(team->loop->context, task, scratch);
    atomic_fetch_add(&team->n_done, 1);
    return true;
}

static void *work(void *argument)
{
    const worker *self = argument;
    pbi_team *team = self->team;
    pthread_mutex_lock(&team->lock);
    for (size_t n_served = 0; !team->stopping;) {
        if (n_served == team->n_loops || !team->is_open) {
            pthread_cond_wait(&team->wake, &team->lock);
            continue;
        }
        n_served = team->n_loops;
        team->n_busy++;
        pthread_mutex_unlock(&team->lock);
        while (run_next_task(team, self->scratch)) {
        }
        pthread_mutex_lock(&team->lock);
        if (--team->n_busy == 0) {
            pthread_cond_signal(&team->idle);
        }
    }
    pthread_mutex_unlock(&team->lock);
    return NULL;
}

static pb_status report(const pbi_team *team, size_t n_done)
{
    const pbi_loop *loop = team->loop;
    if (loop->options == NULL) {
        return pbi_report_progress(team->watch.options, team->watch.fraction);
    }
    return pbi_report_progress(loop->options, loop->fraction != NULL
                                                  ? loop->fraction(loop->context, n_done)
                                                  : (double)n_done / (double)loop->n_tasks);
}

static pb_status check_flag(const int *flag)
{
    if (flag != NULL && __atomic_load_n(flag, __ATOMIC_RELAXED) != 0) {
        return PBI_FAIL(PB_ERROR_CANCELLED, "The cancel flag stopped the work.");
    }
    return PB_OK;
}

pb_status pbi_check_cancel_flag(void)
{
    return check_flag(cancel_flag);
}

/* The caller's own share of the tasks, with the progress reports. */
static pb_status lead(pbi_team *team, const int *flag)
{
    while (run_next_task(team, team->workers[0].scratch)) {
        const size_t n_done = atomic_load(&team->n_done);
        if (n_done < team->loop->n_tasks) {
            PBI_TRY(check_flag(flag));
            PBI_TRY(report(team, n_done));
        }
    }
    return PB_OK;
}

static pb_status run_loop(pbi_team *team, const pbi_loop *loop, const int *flag)
{
    if (loop->n_tasks == 0) {
        return PB_OK;
    }
    PBI_TRY(check_flag(flag));
    team->loop = loop;
    atomic_store(&team->next_task, 0);
    atomic_store(&team->n_done, 0);
    if (team->n_workers > 1 && loop->n_tasks > 1) {
        pthread_mutex_lock(&team->lock);
        team->n_loops++;
        team->is_open = true;
        pthread_cond_broadcast(&team->wake);
        pthread_mutex_unlock(&team->lock);
    }
    const pb_status status = lead(team, flag);
    atomic_store(&team->cancelled, status != PB_OK);
    pthread_mutex_lock(&team->lock);
    team->is_open = false;
    while (team->n_busy > 0) {
        pthread_cond_wait(&team->idle, &team->lock);
    }
    pthread_mutex_unlock(&team->lock);
    return status == PB_OK ? report(team, loop->n_tasks) : status;
}

pb_status pbi_team_start(int threads, size_t scratch_bytes, pbi_team **team)
{
    const size_t count = pbi_max((size_t)threads, 1);
    const size_t head = pbi_round_up(sizeof(pbi_team) + count * sizeof(worker), PBI_CACHE_LINE);
    const size_t stride = pbi_round_up(scratch_bytes, PBI_CACHE_LINE);
    pbi_team *made = pbi_alloc(pbi_add(head, pbi_mul(count, stride)), 1);
    if (made == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    *made = (pbi_team){.lock = PTHREAD_MUTEX_INITIALIZER,
                       .wake = PTHREAD_COND_INITIALIZER,
                       .idle = PTHREAD_COND_INITIALIZER};
    for (size_t i = 0; i < count; i++) {
        worker *next = &made->workers[i];
        *next = (worker){.team = made, .scratch = (char *)made + head + i * stride};
        const int error = i == 0 ? 0 : pthread_create(&next->thread, NULL, work, next);
        if (error != 0) {
            pbi_team_stop(made);
            return PBI_FAIL(PB_ERROR_THREAD, "Thread %zu of %zu could not start (errno %d).", i + 1,
                            count, error);
        }
        made->n_workers++;
    }
    *team = made;
    return PB_OK;
}

void pbi_team_watch(pbi_team *team, pbi_watch watch, double operations)
{
    team->watch = operations > 5e8 ? watch : (pbi_watch){0};
}

pb_status pbi_team_run(pbi_team *team, size_t n_tasks, pbi_task_fn *run, void *context)
{
    const pbi_loop loop = {.n_tasks = n_tasks, .run = run, .context = context};
    return run_loop(team, &loop, cancel_flag);
}

pb_status pbi_team_complete(pbi_team *team, size_t n_tasks, pbi_task_fn *run, void *context)
{
    const pbi_loop loop = {.n_tasks = n_tasks, .run = run, .context = context};
    return run_loop(team, &loop, NULL);
}

void pbi_team_stop(pbi_team *team)
{
    if (team == NULL) {
        return;
    }
    pthread_mutex_lock(&team->lock);
    team->stopping = true;
    pthread_cond_broadcast(&team->wake);
    pthread_mutex_unlock(&team->lock);
    for (size_t i = 1; i < team->n_workers; i++) {
        pthread_join(team->workers[i].thread, NULL);
    }
    pthread_cond_destroy(&team->idle);
    pthread_cond_destroy(&team->wake);
    pthread_mutex_destroy(&team->lock);
    pbi_free(team);
}

pb_status pbi_loop_run(const pbi_loop *loop)
{
    if (loop->n_tasks == 0) {
        return PB_OK;
    }
    pbi_team *team = NULL;
    PBI_TRY(pbi_team_start((int)pbi_min((size_t)loop->threads, loop->n_tasks), loop->scratch_bytes,
                           &team));
    const pb_status status = run_loop(team, loop, NULL);
    pbi_team_stop(team);
    return status;
}

int pbi_threads_worth(int threads, double operations)
{
    const double worth = operations / 1e6;
    return worth >= threads ? threads : worth < 1 ? 1 : (int)worth;
}
