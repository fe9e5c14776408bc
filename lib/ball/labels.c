/* Between a function's label and its position in the ball. */
#include "ball/ball.h"

#include "base/check.h"

enum {
    ANGULAR_LABEL = 4,
    BALL_LABEL = 5
};

pb_status pb_ball_index(const pb_ball *ball, int degree, int irrep, int copy, int row, int radial,
                        size_t *index)
{
    PBI_REQUIRE(ball);
    PBI_REQUIRE(index);
    size_t angular = 0;
    PBI_TRY(pb_basis_index(ball->basis, degree, irrep, copy, row, &angular));
    const pbi_ball_degree *layout = &ball->degrees[degree];
    if (radial < 0 || (size_t)radial >= layout->n_radial) {
        return PBI_FAIL(PB_ERROR_ARGUMENT,
                        "The radial index is %d, but degree %d has %zu radial functions.", radial,
                        degree, layout->n_radial);
    }
    *index = layout->start + (angular - layout->angular_start) * layout->n_radial + (size_t)radial;
    return PB_OK;
}

pb_status pb_ball_label(const pb_ball *ball, size_t index, int *degree, int *irrep, int *copy,
                        int *row, int *radial)
{
    PBI_REQUIRE(ball);
    if (index >= ball->size) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The index is %zu, but the ball has %zu functions.",
                        index, ball->size);
    }
    const pbi_ball_degree *layout = &ball->degrees[ball->trimmed->max_degree];
    while (layout->start > index) {
        layout--;
    }
    const size_t offset = index - layout->start;
    PBI_TRY(pb_basis_label(ball->basis, layout->angular_start + offset / layout->n_radial, degree,
                           irrep, copy, row));
    if (radial != NULL) {
        *radial = (int)(offset % layout->n_radial);
    }
    return PB_OK;
}

static void append_radial(const pb_ball *ball, const int *angular, int *out)
{
    for (size_t i = 0; i < ball->trimmed->size; i++, angular += ANGULAR_LABEL) {
        for (size_t q = 0; q < ball->degrees[angular[0]].n_radial; q++, out += BALL_LABEL) {
            for (int k = 0; k < ANGULAR_LABEL; k++) {
                out[k] = angular[k];
            }
            out[ANGULAR_LABEL] = (int)q;
        }
    }
}

pb_status pb_ball_labels(const pb_ball *ball, int *out, size_t out_len)
{
    PBI_REQUIRE(ball);
    PBI_TRY(pbi_check_output("out", out, out_len, pbi_mul(ball->size, BALL_LABEL)));
    const size_t length = ball->trimmed->size * ANGULAR_LABEL;
    int *angular = pbi_alloc(length, sizeof *angular);
    if (angular == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    const pb_status status = pb_basis_labels(ball->trimmed, angular, length);
    if (status == PB_OK) {
        append_radial(ball, angular, out);
    }
    pbi_free(angular);
    return status;
}
