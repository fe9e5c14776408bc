/* Vectors, quaternions, and the rotation nearest to a matrix. */
#include "wigner/rotation.h"

#include "base/check.h"
#include "base/linalg.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

double pbi_dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

void pbi_cross(const double a[3], const double b[3], double out[3])
{
    for (int i = 0; i < 3; i++) {
        out[i] = a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3];
    }
}

void pbi_normalize(double vector[3])
{
    const double length = sqrt(pbi_dot(vector, vector));
    for (int i = 0; i < 3 && length > 0; i++) {
        vector[i] /= length;
    }
}

void pbi_rotate_vector(const double matrix[9], const double vector[3], double out[3])
{
    for (int i = 0; i < 3; i++) {
        out[i] = pbi_dot(matrix + 3 * i, vector);
    }
}

static void orthonormal_triad(const double pair[2][3], double triad[3][3])
{
    memcpy(triad[0], pair[0], sizeof triad[0]);
    pbi_normalize(triad[0]);
    pbi_cross(pair[0], pair[1], triad[1]);
    pbi_normalize(triad[1]);
    pbi_cross(triad[0], triad[1], triad[2]);
}

void pbi_rotation_between(const double from[2][3], const double to[2][3], double matrix[9])
{
    double before[3][3];
    double after[3][3];
    orthonormal_triad(from, before);
    orthonormal_triad(to, after);
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            matrix[3 * i + j] = after[0][i] * before[0][j] + after[1][i] * before[1][j] +
                                after[2][i] * before[2][j];
        }
    }
}

void pbi_quaternion_matrix(pbi_quaternion q, double matrix[9])
{
    const double w = q.w, x = q.v[0], y = q.v[1], z = q.v[2];
    const double scaled[3][3] = {
        {(w * w - y * y) + (x * x - z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)},
        {2 * (x * y + w * z), (w * w - x * x) + (y * y - z * z), 2 * (y * z - w * x)},
        {2 * (x * z - w * y), 2 * (y * z + w * x), (w * w - x * x) + (z * z - y * y)}};
    const double norm = w * w + pbi_dot(q.v, q.v);
    for (int i = 0; i < 9; i++) {
        matrix[i] = scaled[i / 3][i % 3] / norm + 0.0; /* never -0 */
    }
}

pbi_quaternion pbi_quaternion_product(pbi_quaternion left, pbi_quaternion right)
{
    pbi_quaternion product = {.w = left.w * right.w - pbi_dot(left.v, right.v)};
    pbi_cross(left.v, right.v, product.v);
    for (int i = 0; i < 3; i++) {
        product.v[i] += left.w * right.v[i] + right.w * left.v[i];
    }
    return product;
}

pbi_quaternion pbi_rotation_about(double x, double y, double z)
{
    const double angle = sqrt(x * x + y * y + z * z);
    const double scale = angle > 0 ? sin(angle / 2) / angle : 0;
    return (pbi_quaternion){cos(angle / 2), {scale * x, scale * y, scale * z}};
}

pbi_quaternion pbi_quaternion_inverse(pbi_quaternion q)
{
    return (pbi_quaternion){q.w, {-q.v[0], -q.v[1], -q.v[2]}};
}

pbi_quaternion pbi_in_standard_frame(pbi_quaternion rotation, pbi_quaternion frame)
{
    return pbi_quaternion_product(pbi_quaternion_inverse(frame),
                                  pbi_quaternion_product(rotation, frame));
}

double pbi_angle_between(pbi_quaternion a, pbi_quaternion b)
{
    const pbi_quaternion between = pbi_quaternion_product(pbi_quaternion_inverse(a), b);
    return 2 * atan2(sqrt(pbi_dot(between.v, between.v)), fabs(between.w));
}

/* qᵀKq = 1 + Σ R(q)[i][j] m[i][j]. For the rotation of q itself, K = 4qqᵀ. */
static void overlap_form(const double m[9], double form[4][4])
{
    const double k[4][4] = {{1 + m[0] + m[4] + m[8], m[7] - m[5], m[2] - m[6], m[3] - m[1]},
                            {m[7] - m[5], 1 + m[0] - m[4] - m[8], m[1] + m[3], m[2] + m[6]},
                            {m[2] - m[6], m[1] + m[3], 1 - m[0] + m[4] - m[8], m[5] + m[7]},
                            {m[3] - m[1], m[2] + m[6], m[5] + m[7], 1 - m[0] - m[4] + m[8]}};
    memcpy(form, k, sizeof k);
}

pbi_quaternion pbi_quaternion_of(const double matrix[9])
{
    double form[4][4];
    overlap_form(matrix, form);
    int largest = 0;
    for (int i = 1; i < 4; i++) {
        largest = form[i][i] > form[largest][largest] ? i : largest;
    }
    /* Power iteration: each round gains as many digits as the matrix has right. */
    pbi_quaternion q = {largest == 0, {largest == 1, largest == 2, largest == 3}};
    for (int round = 0; round < 5; round++) {
        double next[4];
        for (int i = 0; i < 4; i++) {
            next[i] = form[i][0] * q.w + pbi_dot(form[i] + 1, q.v);
        }
        const double norm = sqrt(next[0] * next[0] + pbi_dot(next + 1, next + 1));
        q = (pbi_quaternion){next[0] / norm, {next[1] / norm, next[2] / norm, next[3] / norm}};
    }
    return q;
}

pb_status pbi_best_fit_rotation(const double matrix[9], pbi_quaternion *rotation)
{
    double form[4][4];
    double eigenvalues[4];
    overlap_form(matrix, form);
    PBI_TRY(pbi_symmetric_eigen(4, (double *)form, eigenvalues));
    *rotation = (pbi_quaternion){form[3][0], {form[3][1], form[3][2], form[3][3]}};
    return PB_OK;
}

bool pbi_is_improper(const double matrix[9])
{
    double normal[3];
    pbi_cross(matrix, matrix + 3, normal);
    return pbi_dot(normal, matrix + 6) < 0;
}

bool pbi_proper_part(const double matrix[9], double rotation[9])
{
    const bool is_improper = pbi_is_improper(matrix);
    for (int i = 0; i < 9; i++) {
        rotation[i] = is_improper ? -matrix[i] : matrix[i];
    }
    return is_improper;
}

/* The largest entry of M Mᵀ - 1. */
static double skewness(const double matrix[9])
{
    double worst = 0;
    for (int i = 0; i < 9; i++) {
        const double product = pbi_dot(matrix + 3 * (i / 3), matrix + 3 * (i % 3));
        worst = fmax(worst, fabs(product - (i % 4 == 0)));
    }
    return worst;
}

pb_status pbi_nearest_rotation(const double matrix[9], double tolerance, const char *what,
                               pbi_quaternion *rotation, double *distance)
{
    if (skewness(matrix) > 0.1) {
        return PBI_FAIL(PB_ERROR_NOT_ROTATION, "%s is no rotation: its rows are not orthonormal.",
                        what);
    }
    if (pbi_is_improper(matrix)) {
        return PBI_FAIL(PB_ERROR_NOT_ROTATION,
                        "%s is no rotation but a mirror: its determinant is -1.", what);
    }
    const pbi_quaternion nearest = pbi_quaternion_of(matrix);
    double exact[9];
    double worst = 0;
    pbi_quaternion_matrix(nearest, exact);
    for (int i = 0; i < 9; i++) {
        worst = fmax(worst, fabs(matrix[i] - exact[i]));
    }
    if (worst > tolerance) {
        return PBI_FAIL(PB_ERROR_NOT_ROTATION,
                        "%s is no rotation: it is %.2g from the nearest one, with %.0e allowed.",
                        what, worst, tolerance);
    }
    *rotation = nearest;
    if (distance != NULL) {
        *distance = worst;
    }
    return PB_OK;
}

pb_status pbi_read_rotation(const double *matrix, pbi_quaternion *rotation, double *distance)
{
    PBI_TRY(pbi_check_input("rotation", "row", matrix, 3, 3));
    return pbi_nearest_rotation(matrix, PBI_ROTATION_TOLERANCE, "The matrix", rotation, distance);
}

double pbi_rounding_of(const double *entries, size_t count)
{
    double unit = 1e4;
    bool all_floats = true;
    for (size_t i = 0; i < count; i++) {
        const bool is_float = (double)(float)entries[i] == entries[i];
        all_floats &= is_float;
        /*
         * A number with few decimals may have been stored as a float, which moved it by up to 3e-8.
         */
        while (unit < 1e13 && fabs(entries[i] - round(entries[i] * unit) / unit) >
                                  (is_float && unit < 1e7 ? 3e-8 : 2e-16)) {
            unit *= 10;
        }
    }
    return fmax(0.5 / unit, all_floats ? 1.2e-7 : 0);
}
