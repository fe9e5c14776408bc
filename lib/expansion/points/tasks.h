/* How the points of a job are shared out among threads. */
#ifndef PBI_POINTS_TASKS_H
#define PBI_POINTS_TASKS_H

#include "expansion/points/kernels.h"

/* The threads to start, if each takes so much scratch. */
int pbi_job_threads(const pbi_points_job *job, size_t scratch_bytes);

/*
 * Where one of so many tasks starts: among the job's points, or with belts among their indices.
 * Some may be empty. Task n_tasks gives the end, which with belts leaves out the zero vectors.
 */
size_t pbi_task_start(const pbi_points_job *job, size_t task, size_t n_tasks);

#endif
