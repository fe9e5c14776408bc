/* The basis, and its values at points. */
#include "arguments.h"

#include <stdlib.h>

#define COUNT(irrep) pb_basis_count(t->scene->basis, t->degree, irrep)
#define COMPLEX_COUNT ((size_t)COPIES * pb_complex_irrep_dim(t->scene->group, t->complex_irrep))
#define COMPLEX_SIZE pb_basis_complex_size(t->scene->basis, t->complex_irrep)
#define REQUEST                                                                                    \
    SCENE(group), ranged(t, t->scene->setting.min_degree, 0, t->degree),                           \
        ranged(t, t->degree, t->scene->setting.min_degree, PB_MAX_DEGREE), IRREP_OR_ALL

static void describe_basis(trial *t, const void *basis)
{
    const double xyz[3] = {0.3, -0.5, 0.7};
    DESCRIBE(pb_basis_size(basis), pb_eval(basis, 1, xyz, out, out_len));
}
HANDLE_KIND(basis);

CALL(pb_basis_new, REQUEST, options_in(t), NEW(basis, &basis_kind));
/* The bytes depend on the threads, so they stay the default. */
CALL(pb_basis_bytes, REQUEST, NULL, array_out(t, SIZES, 1));
FREES_NULL(pb_basis_free);
GETTER(pb_basis_size, 0, SCENE(basis));
LISTED(pb_basis_group, answer(t, pb_basis_group(SCENE(basis)) != NULL, 0));
GETTER(pb_basis_min_degree, -1, SCENE(basis));
GETTER(pb_basis_max_degree, -1, SCENE(basis));
GETTER(pb_basis_irrep, -1, SCENE(basis));
TEXT_GETTER(pb_basis_isa, SCENE(basis));
GETTER(pb_basis_count, 0, SCENE(basis), DEGREE, IRREP_OR_ALL);
CALL(pb_basis_index, SCENE(basis), DEGREE, IRREP, index_in(t, COPIES), index_in(t, DIM),
     array_out(t, SIZES, 1));
CALL(pb_basis_label, SCENE(basis), position_in(t, SIZE), optional_out(t, INTS, 1),
     optional_out(t, INTS, 1), optional_out(t, INTS, 1), optional_out(t, INTS, 1));
CALL(pb_basis_labels, SCENE(basis), OUT(INTS, 4 * SIZE));
CALL(pb_basis_coeffs, SCENE(basis), DEGREE, IRREP_OR_ALL, HARMONICS,
     OUT(DOUBLES, COUNT(t->irrep_or_all) * SIDE * PARTS));
CALL(pb_basis_complex_coeffs, SCENE(basis), DEGREE, COMPLEX_IRREP, HARMONICS,
     OUT(DOUBLES, 2 * COMPLEX_COUNT * SIDE));
GETTER(pb_basis_complex_size, 0, SCENE(basis), COMPLEX_IRREP);
CALL(pb_basis_projector, SCENE(basis), DEGREE, IRREP, index_in(t, DIM), index_in(t, DIM), HARMONICS,
     OUT(DOUBLES, pbi_mul3(SIDE, SIDE, PARTS)));

CALL(pb_eval, SCENE(basis), POINTS, OUT(DOUBLES, pbi_mul(t->n_points, SIZE)));
CALL(pb_eval_float, SCENE(basis), POINTS, OUT(FLOATS, pbi_mul(t->n_points, SIZE)));
CALL(pb_eval_angles, SCENE(basis), count_in(t, t->n_points, 2), normals_in(t, 2 * t->n_points),
     OUT(DOUBLES, pbi_mul(t->n_points, SIZE)));
CALL(pb_eval_complex, SCENE(basis), COMPLEX_IRREP, POINTS,
     OUT(DOUBLES, 2 * t->n_points * COMPLEX_SIZE));
CALL(pb_eval_gradient, SCENE(basis), POINTS, WANTED_OUT(DOUBLES, pbi_mul(t->n_points, SIZE)),
     OUT(DOUBLES, 3 * t->n_points * SIZE));
