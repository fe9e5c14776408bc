/* The contrast transfer function, scale·exp(damping·k²)·sin 2πχ, with its phase χ in cycles. */
#ifndef PBI_CTF_H
#define PBI_CTF_H

#include "base/isa.h"

/* χ = xx·kx² + xy·kx·ky + yy·ky² + quartic·k⁴ + constant */
typedef struct pbi_ctf {
    double xx;
    double xy;
    double yy;
    double quartic;
    double constant;
    double damping;
    double scale;
} pbi_ctf;

typedef void pbi_ctf_fn(pbi_ctf ctf, size_t count, const double *frequencies, const double *phases,
                        float *out);
PBI_DECLARE_KERNELS(pbi_ctf_fn, pbi_ctf_values);

#endif
