#include "base/check.h"
#include "wigner/turn.h"

pb_status pb_wigner_matrix(int degree, const double *rotation, double *out, size_t out_len)
{
    PBI_TRY(pbi_check_degree("degree", degree));
    pbi_quaternion quaternion;
    PBI_TRY(pbi_read_rotation(rotation, &quaternion, NULL));
    const size_t side = 2 * (size_t)degree + 1;
    PBI_TRY(pbi_check_output("out", out, out_len, side * side));

    pbi_isa isa;
    PBI_TRY(pbi_isa_choose(&isa));
    pbi_turn turn;
    pbi_arena arena = {0};
    pbi_turn_reserve(&turn, &arena, degree, 0, isa);
    PBI_TRY(pbi_arena_allocate(&arena));
    pbi_turn_reserve(&turn, &arena, degree, 0, isa);

    pbi_turn_aim(&turn, quaternion, degree);
    pbi_turn_prepare(&turn, degree);
    pbi_turn_matrix(&turn, out);
    pbi_free(arena.base);
    return PB_OK;
}
