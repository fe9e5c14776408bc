/* Preloaded, it spoils the library in the way that FAULT names, so that `verify` must notice. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for RTLD_NEXT */
#include <polybasis.h>

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#define REAL(function) ((__typeof__(&(function)))dlsym(RTLD_NEXT, #function))

static double size_of(const char *fault)
{
    const char *chosen = getenv("FAULT");
    return chosen != NULL && strcmp(chosen, fault) == 0 ? 1e-8 : 0;
}

pb_status pb_eval(const pb_basis *basis, size_t n_points, const double *xyz, double *out,
                  size_t out_len)
{
    const pb_status status = REAL(pb_eval)(basis, n_points, xyz, out, out_len);
    for (size_t i = 0; i < out_len; i++) {
        out[i] *= 1 + size_of("harmonics") + size_of("orthonormal");
    }
    return status;
}

pb_status pb_basis_coeffs(const pb_basis *basis, int degree, int irrep, pb_harmonics harmonics,
                          double *out, size_t out_len)
{
    const pb_status status = REAL(pb_basis_coeffs)(basis, degree, irrep, harmonics, out, out_len);
    for (size_t i = 0; i < out_len; i += 2) {
        const double real = out[i];
        const double imaginary = out[i + 1];
        out[i] += size_of("orthonormal") * real - size_of("real") * imaginary;
        out[i + 1] += size_of("orthonormal") * imaginary + size_of("real") * real;
    }
    return status;
}

pb_status pb_real_irreps(const pb_group *group, int irrep, double *out, size_t out_len)
{
    const pb_status status = REAL(pb_real_irreps)(group, irrep, out, out_len);
    out[out_len - 1] += size_of("transforms");
    return status;
}
