/* Matrix products and the symmetric eigenproblem, by CBLAS and LAPACK. */
#include "base/linalg.h"

#include "base/check.h"
#include "base/memory.h"

/* A BLAS that is made to be bundled has a prefix on its symbols, such as scipy_. */
#ifndef PBI_BLAS_PREFIX
#define PBI_BLAS_PREFIX
#endif
#define PASTE(prefix, name) prefix##name
#define PREFIXED(prefix, name) PASTE(prefix, name)
#define cblas_dgemm PREFIXED(PBI_BLAS_PREFIX, cblas_dgemm)
#define cblas_dsymm PREFIXED(PBI_BLAS_PREFIX, cblas_dsymm)
#define cblas_dsyrk PREFIXED(PBI_BLAS_PREFIX, cblas_dsyrk)
#define dsyev_ PREFIXED(PBI_BLAS_PREFIX, dsyev_)

/*
 * Declared here because the headers' names and places differ between BLAS builds, while these
 * entry points, with 32-bit integers, do not.
 */
enum {
    CBLAS_ROW_MAJOR = 101,
    CBLAS_NO_TRANS = 111,
    CBLAS_TRANS = 112,
    CBLAS_LOWER = 122,
    CBLAS_LEFT = 141
};
void cblas_dgemm(int layout, int trans_a, int trans_b, int m, int n, int k, double alpha,
                 const double *a, int lda, const double *b, int ldb, double beta, double *c,
                 int ldc);
void cblas_dsymm(int layout, int side, int uplo, int m, int n, double alpha, const double *a,
                 int lda, const double *b, int ldb, double beta, double *c, int ldc);
void cblas_dsyrk(int layout, int uplo, int trans, int n, int k, double alpha, const double *a,
                 int lda, double beta, double *c, int ldc);
void dsyev_(const char *jobz, const char *uplo, const int *n, double *a, const int *lda, double *w,
            double *work, const int *lwork, int *info, size_t jobz_len, size_t uplo_len);

static int cblas_transpose(pbi_transpose transpose)
{
    return transpose == PBI_TRANSPOSED ? CBLAS_TRANS : CBLAS_NO_TRANS;
}

void pbi_gemm(pbi_transpose transpose_a, pbi_transpose transpose_b, size_t rows, size_t columns,
              size_t inner, double alpha, const double *a, size_t a_stride, const double *b,
              size_t b_stride, double beta, double *c, size_t c_stride)
{
    /* Reference CBLAS exits on the leading dimension 0 that an empty matrix may have. */
    if (rows > 0 && columns > 0 && inner > 0) {
        cblas_dgemm(CBLAS_ROW_MAJOR, cblas_transpose(transpose_a), cblas_transpose(transpose_b),
                    (int)rows, (int)columns, (int)inner, alpha, a, (int)a_stride, b, (int)b_stride,
                    beta, c, (int)c_stride);
        return;
    }
    for (size_t i = 0; i < rows; i++) {
        for (size_t j = 0; j < columns; j++) {
            c[i * c_stride + j] = beta == 0 ? 0 : beta * c[i * c_stride + j];
        }
    }
}

void pbi_symm(size_t side, size_t columns, const double *a, size_t a_stride, const double *b,
              size_t b_stride, double *c, size_t c_stride)
{
    if (side > 0 && columns > 0) {
        cblas_dsymm(CBLAS_ROW_MAJOR, CBLAS_LEFT, CBLAS_LOWER, (int)side, (int)columns, 1, a,
                    (int)a_stride, b, (int)b_stride, 0, c, (int)c_stride);
    }
}

void pbi_syrk(size_t side, size_t inner, double alpha, const double *a, size_t a_stride, double *c,
              size_t c_stride)
{
    if (side > 0 && inner > 0) {
        cblas_dsyrk(CBLAS_ROW_MAJOR, CBLAS_LOWER, CBLAS_TRANS, (int)side, (int)inner, alpha, a,
                    (int)a_stride, 1, c, (int)c_stride);
    }
}

pb_status pbi_symmetric_eigen(int side, double *matrix, double *eigenvalues)
{
    /* Reference LAPACK ends the process on a NaN. */
    PBI_TRY(pbi_check_input("eigenproblem", "row", matrix, (size_t)side, (size_t)side));
    const int work_len = 66 * side;
    double *work = pbi_alloc((size_t)work_len, sizeof *work);
    if (work == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    int info = 0;
    dsyev_("V", "U", &side, matrix, &side, eigenvalues, work, &work_len, &info, 1, 1);
    pbi_free(work);
    return info == 0 ? PB_OK
                     : PBI_FAIL(PB_ERROR_LAPACK, "LAPACK's dsyev failed with info %d.", info);
}
