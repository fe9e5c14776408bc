/* pb_wigner_matrix(): the whole of D(R) at one degree. */
#include "base/check.h"
#include "wigner/d_matrix.h"

pb_status pb_wigner_matrix(int degree, const double *rotation, double *out, size_t out_len)
{
    PBI_TRY(pbi_check_degree("degree", degree));
    pbi_quaternion quaternion;
    PBI_TRY(pbi_read_rotation(rotation, &quaternion, NULL));
    const size_t side = 2 * (size_t)degree + 1;
    PBI_TRY(pbi_check_output("out", out, out_len, side * side));

    pbi_isa isa;
    PBI_TRY(pbi_isa_choose(&isa));
    pbi_d_matrix wigner;
    pbi_arena arena = {0};
    pbi_d_matrix_reserve(&wigner, &arena, degree, 0, isa);
    PBI_TRY(pbi_arena_allocate(&arena));
    pbi_d_matrix_reserve(&wigner, &arena, degree, 0, isa);

    pbi_d_matrix_set_rotation(&wigner, quaternion, degree);
    pbi_d_matrix_set_degree(&wigner, degree);
    pbi_d_matrix_write(&wigner, out);
    pbi_free(arena.base);
    return PB_OK;
}
