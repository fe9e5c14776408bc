#include "tour.h"

#include <stdlib.h>

void *run_tour(void *wanted)
{
    tour *self = wanted;
    self->outcomes = calloc(count_calls(), sizeof *self->outcomes);
    if (self->outcomes == NULL) {
        abort();
    }
    for (const call *each = all_calls; each != NULL; each = each->next) {
        self->outcomes[self->count++] =
            run_trial((plan){.call = each, .scene = self->scene, .seed = self->seed});
    }
    return NULL;
}

void demand_same_tour(const tour *got, const tour *expected)
{
    assert_int_equal(got->count, count_calls());
    for (size_t i = 0; i < got->count; i++) {
        demand_same(&got->outcomes[i], &expected->outcomes[i]);
    }
}

void free_tour(tour *done)
{
    for (size_t i = 0; i < done->count; i++) {
        free(done->outcomes[i].results);
    }
    free(done->outcomes);
}
