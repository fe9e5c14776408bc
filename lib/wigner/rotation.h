/* Rotations of space, as row-major matrices and as unit quaternions (w, x, y, z). */
#ifndef PBI_ROTATION_H
#define PBI_ROTATION_H

#include <polybasis.h>
#include <stdbool.h>

typedef struct pbi_quaternion {
    double w;
    double v[3];
} pbi_quaternion;

/* How far, entry by entry, a caller's matrix may be from a rotation. */
#define PBI_ROTATION_TOLERANCE 1e-4

/*
 * The rotation nearest to a finite matrix, which must be within `tolerance` of it. `what` starts
 * the message of a refusal, as in "Matrix 3". `distance` may be NULL.
 */
pb_status pbi_nearest_rotation(const double matrix[9], double tolerance, const char *what,
                               pbi_quaternion *rotation, double *distance);

/* The same for an argument named `rotation`, with all its checks. */
pb_status pbi_read_rotation(const double *matrix, pbi_quaternion *rotation, double *distance);

/* Whether the determinant is negative. */
bool pbi_is_improper(const double matrix[9]);

/* det(M)·M, which is a rotation if M is orthogonal. Returns whether M is improper. */
bool pbi_proper_part(const double matrix[9], double rotation[9]);

/* Half a unit in the last place that the numbers were rounded to, as decimals or as floats. */
double pbi_rounding_of(const double *entries, size_t count);

/* The rotation R that maximises Σ R[i][j] matrix[i][j], for any matrix. */
pb_status pbi_best_fit_rotation(const double matrix[9], pbi_quaternion *rotation);

/* For a matrix known to be a rotation. */
pbi_quaternion pbi_quaternion_of(const double matrix[9]);

void pbi_quaternion_matrix(pbi_quaternion q, double matrix[9]);
pbi_quaternion pbi_quaternion_product(pbi_quaternion left, pbi_quaternion right);
pbi_quaternion pbi_quaternion_inverse(pbi_quaternion q);

/* The right-handed rotation about a vector, by its length. */
pbi_quaternion pbi_rotation_about(double x, double y, double z);

/* Qᵀ R Q: what a rotation in the frame Q is in the standard frame. */
pbi_quaternion pbi_in_standard_frame(pbi_quaternion rotation, pbi_quaternion frame);

/* The angle of what leads from one rotation to the other; accurate when it is small. */
double pbi_angle_between(pbi_quaternion a, pbi_quaternion b);

double pbi_dot(const double a[3], const double b[3]);
void pbi_cross(const double a[3], const double b[3], double out[3]);
void pbi_normalize(double vector[3]);

/* out = matrix·vector; they must not overlap. */
void pbi_rotate_vector(const double matrix[9], const double vector[3], double out[3]);

/* The rotation that takes from[0] along to[0], and the half plane of from[1] to that of to[1]. */
void pbi_rotation_between(const double from[2][3], const double to[2][3], double matrix[9]);

#endif
