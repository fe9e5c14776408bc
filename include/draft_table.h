/** @defgroup tables Published tables
 * Xu and Doerschuk's `BasisCoeff_*.txt` files hold blocks of three lines: a degree l, an irrep
 * number p, and a matrix whose rows are functions on Y(l,m). Their functions span the same spaces
 * as this library's, with other copies and rows.
 *
 * The **table's order** of functions is that of its file: degree, p, copy, row. A conjugate pair,
 * such as T's E, stands there as two irreps with complex functions, so the coefficients on them are
 * complex. Such numbers are passed as a `real` and an `imaginary` array of the same shape.
 *
 * Nothing here depends on the host's locale.
 * @{ */

/** How the functions of one table relate to this library's. */
typedef struct pb_table pb_table;

/**
 * Reads the table at @p path, and matches each block with an irrep of @p group by its functions,
 * whatever its p. The text is UTF-8 or UTF-16, with any line ends. It may hold only some irreps.
 * @p options set the memory cap and the progress callback.
 *
 * Fails with ::PB_ERROR_IO; with ::PB_ERROR_FORMAT if the text is malformed or cut short, or has an
 * entry longer than 1024 characters, braces deeper than two, or a title or comment longer than
 * 1 MiB; and with ::PB_ERROR_MISMATCH if the table is of another group or frame. The message names
 * the file and the line.
 */
pb_status pb_table_read(const pb_group *group, const char *path, const pb_options *options,
                        pb_table **table);

/** As pb_table_read(), from the @p length bytes of such a file at @p text. */
pb_status pb_table_parse(const pb_group *group, size_t length, const char *text,
                         const pb_options *options, pb_table **table);

/** Frees a table. */
void pb_table_free(pb_table *table);

/** The degree of the first block. */
int pb_table_min_degree(const pb_table *table);

/** The degree of the last block. */
int pb_table_max_degree(const pb_table *table);

/** The number p, from 1, that the table gives a complex irrep; 0 if it does not hold that irrep. */
int pb_table_irrep_number(const pb_table *table, int complex_irrep);

/**
 * The number of rows that were repaired. The published table of O has the number 31 in place of the
 * imaginary unit; a real row of norm 31 is multiplied by i/31.
 */
size_t pb_table_repair_count(const pb_table *table);

/**
 * The table's precision: the largest difference between either part of an entry, after any repair,
 * and what pb_table_change_of_basis() rebuilds. A table past 1e-4 is refused.
 */
double pb_table_deviation(const pb_table *table);

/**
 * The change of basis U of one degree, for one real irrep or for ::PB_ALL_IRREPS: the table's
 * function i is Σ_k U[i][k]·F_k. U is [n][n], where n is the number of such functions, and each
 * part has room for @p part_len doubles.
 *
 * U is the nearest orthogonal matrix to what the table's digits give. With a conjugate pair it is
 * unitary; without one, @p imaginary may be NULL. Fails with ::PB_ERROR_MISMATCH if the table lacks
 * any of the functions.
 */
pb_status pb_table_change_of_basis(const pb_table *table, int degree, int irrep, double *real,
                                   double *imaginary, size_t part_len);

/**
 * Takes coefficients on the table's functions to coefficients on @p basis, which picks the degrees
 * and irreps. @p real and @p imaginary are [n_sets][size] in the table's order, and @p out is
 * [n_sets][size]. A NULL @p imaginary stands for zeros.
 *
 * The result is the real part of each expansion. Fails with ::PB_ERROR_MISMATCH if the basis is of
 * another group or frame, or has functions that the table lacks.
 */
pb_status pb_from_table(const pb_table *table, const pb_basis *basis, size_t n_sets,
                        const double *real, const double *imaginary, double *out, size_t out_len);

/**
 * The inverse of pb_from_table(). Each part has room for @p part_len doubles. @p imaginary may be
 * NULL unless the basis has functions of a conjugate pair.
 */
pb_status pb_to_table(const pb_table *table, const pb_basis *basis, size_t n_sets,
                      const double *coeffs, double *real, double *imaginary, size_t part_len);

/**
 * Given the next @p length bytes of some text, which end in no NUL. Returns 0 to go on, and
 * anything else to end the call with ::PB_ERROR_IO.
 */
typedef int (*pb_output_fn)(const char *text, size_t length, void *user_data);

/**
 * Writes the functions of @p basis as a table, for one complex irrep or for ::PB_ALL_IRREPS. p is
 * the complex irrep's number plus 1, and every entry reads back exactly. Tables of successive
 * degrees may be joined, so a long one can be written from one small basis at a time.
 *
 * The published format has ::PB_HARMONICS_COMPLEX. On real harmonics each degree starts with the
 * line `real harmonics`, which pb_table_read() understands. Text that was given to @p output before
 * a failure is not taken back.
 */
pb_status pb_table_write(const pb_basis *basis, int complex_irrep, pb_harmonics harmonics,
                         pb_output_fn output, void *user_data);

/** @} */
