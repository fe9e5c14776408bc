/* Gauss-Legendre quadrature, with the nodes as angles so that those near a pole stay accurate. */
#ifndef PBI_GAUSS_H
#define PBI_GAUSS_H

#include <stddef.h>

/*
 * The first (n+1)/2 nodes θ of the rule with n nodes, ascending up to π/2, and their weights. The
 * other nodes are π - θ, and all n weights add up to 2.
 */
void pbi_gauss_legendre(size_t n, double *thetas, double *weights);

#endif
