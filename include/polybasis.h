/* SPDX-License-Identifier: BSD-3-Clause */
/**
 * @file polybasis.h
 * Real, orthonormal functions on the sphere that transform as the irreps of a finite point group,
 * after Xu and Doerschuk (arXiv:1701.01348).
 *
 * These rules hold for every function. `[n][size]` is the shape of an array. There `size` is that
 * of the basis or the ball, `order` that of the group, and `d` the dimension of an irrep.
 *
 * - **Arrays** belong to the caller, are row-major, and need no more alignment than their element
 *   type. An output's `_len` argument is its capacity, counted in its elements; a complex number
 *   is two doubles, (re, im). Inputs are trusted to have their stated shapes. An array of no
 *   elements may be NULL. Outputs must not overlap inputs or each other unless the function allows
 *   it.
 * - **Errors.** A call that fails returns a ::pb_status, leaves its outputs as they were, and sets
 *   pb_last_error(). NaN or infinity in any input is an error. A getter, which returns no status,
 *   sets no message: for bad arguments it gives -1 as an `int`, 0 as a `size_t`, or NULL. The
 *   library never prints, aborts or exits.
 * - **Overflow** is not an error, as in BLAS. If a result or a sum on the way to it passes the
 *   largest double, or the largest float for `float` output, the call returns ::PB_OK with infinity
 *   or NaN in its output. Powers overflow from coefficients of about 1e154. A function that refuses
 *   such input says so.
 * - **Handles** do not change once made, so threads share them without locks. The exceptions are
 *   options and accumulators: no other call may use one while it is being changed. A handle keeps
 *   alive what it was made from, so handles can be freed in any order. Freeing NULL does nothing.
 * - **Harmonics.** Y(l,m) is the complex harmonic of DLMF 14.30, with the Condon-Shortley phase.
 *   The real ones are S(l,0) = Y(l,0), S(l,m) = √2 (-1)^m Re Y(l,m) and
 *   S(l,-m) = √2 (-1)^m Im Y(l,m). Columns run m = -l ... l.
 * - **Rotations** are active 3×3 matrices. The rows F of one copy of an irrep Γ obey
 *   F(R_g⁻¹ x) = Γ(g)ᵀ F(x). In a group with mirrors, half of the R_g have the determinant -1.
 * - **Points** on the sphere are directions of any finite length. The zero vector gives the mean
 *   over the sphere: 1/√(4π) at degree 0 and 0 elsewhere.
 * - **Indices** start at 0.
 */
#ifndef POLYBASIS_H
#define POLYBASIS_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

/** @defgroup errors Version and errors
 * @{ */

#define PB_VERSION_MAJOR 1 /**< Equals the number in the soname. */
#define PB_VERSION_MINOR 2 /**< Grows when the API does. */
#define PB_VERSION_PATCH 0 /**< Grows with fixes. */

/** The result of a call. Later releases may add values: treat any but ::PB_OK as a failure. */
typedef enum pb_status {
    PB_OK = 0,                   /**< Success. */
    PB_ERROR_ARGUMENT = 1,       /**< A NULL pointer, or a number out of range. */
    PB_ERROR_SHORT_BUFFER = 2,   /**< An output is too small; the message has the length needed. */
    PB_ERROR_NOT_FINITE = 3,     /**< An input holds NaN or infinity. */
    PB_ERROR_NO_MEMORY = 4,      /**< An allocation failed. */
    PB_ERROR_MEMORY_CAP = 5,     /**< The work needs more memory than the options allow. */
    PB_ERROR_CANCELLED = 6,      /**< The progress callback or the cancel flag asked to stop. */
    PB_ERROR_THREAD = 7,         /**< A thread could not be started. */
    PB_ERROR_GROUP_NAME = 8,     /**< No group has this name. */
    PB_ERROR_NOT_ROTATION = 9,   /**< A matrix is a mirror, or is not orthogonal. */
    PB_ERROR_NOT_GROUP = 10,     /**< The matrices do not determine a finite group. */
    PB_ERROR_NOT_UNITARY = 11,   /**< A representation is not unitary. */
    PB_ERROR_REDUCIBLE = 12,     /**< A representation is reducible. */
    PB_ERROR_COMPLEX_IRREP = 13, /**< An irrep is essentially complex, and has no real form. */
    PB_ERROR_PSEUDO_REAL = 14,   /**< An irrep is pseudo-real, and has no real form. */
    PB_ERROR_NOT_CLOSED = 15,    /**< The result would lie outside the span of the basis. */
    PB_ERROR_LAPACK = 16,        /**< LAPACK did not converge. */
    PB_ERROR_IO = 17,            /**< A file could not be read or written. */
    PB_ERROR_FORMAT = 18,        /**< Stored data is malformed, cut short or past a limit. */
    PB_ERROR_MISMATCH = 19       /**< Data belongs to another group, frame or basis. */
} pb_status;

/** The version of the library that is loaded, such as "1.0.0". */
const char *pb_version(void);

/**
 * This thread's last failure, as a sentence naming the cause; "" before the first one.
 * The text is valid until the thread's next failure.
 */
const char *pb_last_error(void);

/** @}
 * @defgroup options Options
 * A function that takes options copies what it needs, and takes NULL for the defaults.
 * @{ */

/** Threads, a memory cap, and progress. */
typedef struct pb_options pb_options;

/**
 * A progress callback. It is given the share of the work that is done, which rises from 0 to 1. It
 * returns 0 to go on, and anything else to end the call with ::PB_ERROR_CANCELLED. It runs on the
 * caller's thread, and only during the call that was given the options.
 */
typedef int (*pb_progress_fn)(double fraction, void *user_data);

/** Makes the default options: one thread, a cap of 8 GiB, no progress callback. */
pb_status pb_options_new(pb_options **options);

/** Frees options. */
void pb_options_free(pb_options *options);

/**
 * Sets the most threads to use, up to 1024. 0 means one for each processor that the affinity mask
 * and the cgroup's quota allow. A basis keeps this number for all later calls on it. Each thread
 * calls BLAS, so limit a threaded BLAS to one thread, as by `OPENBLAS_NUM_THREADS=1`.
 */
pb_status pb_options_set_threads(pb_options *options, int threads);

/**
 * Sets the most bytes that a call given these options may take, for a new handle and for work
 * space. A call that needs more fails with ::PB_ERROR_MEMORY_CAP.
 */
pb_status pb_options_set_memory_cap(pb_options *options, size_t bytes);

/**
 * The bytes that this process may use, to choose a memory cap by: the least of the machine's
 * memory, the cgroup's limit and the limits on address space and data. What is in use is not
 * subtracted. The first two are shared with other processes, such as MPI ranks.
 * @since 1.1
 */
size_t pb_available_memory(void);

/**
 * The threads that a count of 0 stands for in pb_options_set_threads().
 * @since 1.1
 */
int pb_available_processors(void);

/** Sets the progress callback, or removes it if @p progress is NULL. */
pb_status pb_options_set_progress(pb_options *options, pb_progress_fn progress, void *user_data);

/**
 * Lets another thread or a signal handler stop this thread's transforms, by making `*flag` other
 * than 0. The flag is watched until the next such call on this thread; NULL ends the watch.
 *
 * It stops sums at points, grid transforms, pb_rotate(), conversions to and from harmonics, the
 * calls that use them, pb_slicer_apply(), pb_backprojection_add() and the steps of a
 * reconstruction. They fail with ::PB_ERROR_CANCELLED and, unlike any other failure, may leave
 * their output partly written. Accumulators stay as they were.
 * @since 1.1
 */
void pb_set_cancel_flag(const int *flag /* or NULL */);

/** @}
 * @defgroup groups Groups and frames
 * A frame is a rotation Q of the standard frame: its elements are Q R_g Qᵀ and its functions
 * F(Qᵀx). Element numbers, irreps and an object's coefficients are the same in every frame.
 * @{ */

/** A point group in a frame. */
typedef struct pb_group pb_group;

#define PB_MAX_AXIS_ORDER 1000 /**< The largest n of Cn, Dn, Cnv, Cnh, S2n, Dnh and Dnd. */

/**
 * Makes a group by name: "C5", "D7", "T", "O", "I", or a name with a frame, such as "I:222r", "I2"
 * or "relion:T". Letter case and spaces around the name do not matter.
 *
 * Since 1.1 it takes groups with mirrors too: "Cs", "Ci", "C3v", "C4h", "S6", "D6h", "D2d", "Td",
 * "Th", "Oh" and "Ih". They have the frames of their rotations, as in "Ih:222" and "D3h:y", and
 * RELION's names, such as "relion:Td", "I2h", and "D3v" for D3d.
 *
 * Since 1.2 a Hermann–Mauguin symbol may stand for Schoenflies', and has the same frame: "7", "32",
 * "622", "23", "432", "532", "mm2", "6/mmm", "-43m", "m-3m", "relion:532". A bar is a minus sign.
 * "32" is D3 and "23" is T, as in crystallography.
 *
 * A bare "I" or "T" is the paper's frame, **not** RELION's. pb_frame_name() lists the frames.
 * Fails with ::PB_ERROR_GROUP_NAME, and a message with the names that would do.
 */
pb_status pb_group_new(const char *name, pb_group **group);

/**
 * Makes the exact group that @p matrices, [count][3][3], generate. They may be generators or a
 * whole group, in any order, with repeats, and rounded to four decimals or more.
 *
 * Within the input's precision of a named frame, the result is the first such frame in the list;
 * frames that later releases add do not count. Otherwise Q is the smallest rotation that takes the
 * standard frame's group to this one.
 *
 * Fails with ::PB_ERROR_NOT_ROTATION or ::PB_ERROR_NOT_GROUP, naming the matrix. The latter also
 * covers input too coarse to fix n, such as one generator of C1000 at four decimals.
 */
pb_status pb_group_from_rotations(size_t count, const double *matrices, pb_group **group);

/**
 * As pb_group_from_rotations(), but @p matrices may be improper too: mirrors, rotoreflections and
 * the inversion. For rotations alone, both give the same group.
 * @since 1.1
 */
pb_status pb_group_from_matrices(size_t count, const double *matrices, pb_group **group);

/**
 * Makes the group of an object rotated by @p rotation, [3][3]: the new frame is rotation·Q.
 * A matrix within 1e-4 of a rotation, entry by entry, is taken as the nearest one.
 */
pb_status pb_group_turn(const pb_group *group, const double *rotation, pb_group **turned);

/** Frees a group. */
void pb_group_free(pb_group *group);

/**
 * The group's own name, such as "I:222r" for one made as "I2". In a frame without a name it is the
 * symbol and ":custom". The text lives as long as the group, like all text that a group returns.
 */
const char *pb_group_name(const pb_group *group);

/** The group's type without its frame, as Schoenflies' symbol: "C5", "D7", "I", "D3d", "Oh". */
const char *pb_group_symbol(const pb_group *group);

/** The names of the group in its frame, its own first; NULL past the last, or if it has none. */
const char *pb_group_alias(const pb_group *group, int alias);

/** The frame's rotation Q, [3][3]. */
pb_status pb_group_frame(const pb_group *group, double *out, size_t out_len);

/** The number of named frames, over all groups of rotations. Groups with mirrors share them. */
int pb_frame_count(void);

/**
 * The names of a frame, its own at @p alias 0; NULL past the last. "Cn" and "Dn" in a name stand
 * for any n, as in "relion:Dn".
 */
const char *pb_frame_name(int frame, int alias);

/** The number of elements. */
int pb_group_order(const pb_group *group);

/**
 * 1 if some elements are improper (mirrors, rotoreflections or the inversion), and 0 if all are
 * rotations.
 * @since 1.2
 */
int pb_group_has_mirrors(const pb_group *group);

/** The elements' matrices, [order][3][3], identity first. Improper ones are among them. */
pb_status pb_group_rotations(const pb_group *group, double *out, size_t out_len);

/** The element whose matrix is R_left·R_right. */
int pb_group_product(const pb_group *group, int left, int right);

/** All products, [order][order], indexed by left and then right. */
pb_status pb_group_product_table(const pb_group *group, int *out, size_t out_len);

/** The inverse of an element. */
int pb_group_inverse(const pb_group *group, int element);

/** The number of conjugacy classes. They are numbered in the order of their first elements. */
int pb_group_class_count(const pb_group *group);

/** The conjugacy class of an element. */
int pb_group_class_of(const pb_group *group, int element);

/** The number of axes of proper rotations; an axis and its opposite count once. */
int pb_group_axis_count(const pb_group *group);

/** The symmetry axes as unit vectors, [axis_count][3], highest order first. */
pb_status pb_group_axes(const pb_group *group, double *out, size_t out_len);

/** The order of an axis: 5 for a five-fold one. */
int pb_group_axis_order(const pb_group *group, int axis);

/** @}
 * @defgroup irreps Irreps
 * An `irrep` argument numbers the irreps over the reals, and a `complex_irrep` those over the
 * complex numbers. The lists differ for T, Th, Cn, Cnh and S2n, where each real E is a conjugate
 * pair.
 * @{ */

/** The number of irreps over the reals: 3 for T, 5 for O and I. Irrep 0 is the trivial one. */
int pb_irrep_count(const pb_group *group);

/** The dimension d of an irrep. */
int pb_irrep_dim(const pb_group *group, int irrep);

/** The Mulliken symbol of an irrep, such as "T1", "Eg" or "A2''". */
const char *pb_irrep_name(const pb_group *group, int irrep);

/**
 * Finds an irrep by its symbol, in any letter case. Fails with ::PB_ERROR_COMPLEX_IRREP for one
 * that has no real form, such as T's "1E".
 */
pb_status pb_irrep_find(const pb_group *group, const char *name, int *irrep);

/** The number of copies of an irrep among the harmonics of a degree, up to ::PB_MAX_DEGREE. */
int pb_irrep_multiplicity(const pb_group *group, int irrep, int degree);

/** The real orthogonal matrices Γ(g), [order][d][d]. */
pb_status pb_real_irreps(const pb_group *group, int irrep, double *out, size_t out_len);

/** The trace of Γ on each conjugacy class, [class_count]. */
pb_status pb_real_characters(const pb_group *group, int irrep, double *out, size_t out_len);

/** The number of irreps over the complex numbers: 4 for T, 5 for O and I. */
int pb_complex_irrep_count(const pb_group *group);

/** The dimension of a complex irrep. */
int pb_complex_irrep_dim(const pb_group *group, int complex_irrep);

/** The symbol of a complex irrep. The halves of a real "E" are "1E" and "2E". */
const char *pb_complex_irrep_name(const pb_group *group, int complex_irrep);

/** The real irrep that equals a complex irrep, or holds it as one of a conjugate pair. */
int pb_complex_irrep_parent(const pb_group *group, int complex_irrep);

/**
 * The Frobenius-Schur indicator: 1 with a real form, 0 if essentially complex. No point group
 * has a pseudo-real irrep, so -1 always means a bad argument.
 */
int pb_complex_irrep_indicator(const pb_group *group, int complex_irrep);

/** The complex unitary matrices, [order][d][d][2]. pb_realify() takes them to pb_real_irreps(). */
pb_status pb_complex_irreps(const pb_group *group, int complex_irrep, double *out, size_t out_len);

/** The character of a complex irrep on each conjugacy class, [class_count][2]. */
pb_status pb_complex_characters(const pb_group *group, int complex_irrep, double *out,
                                size_t out_len);

/** @}
 * @defgroup realify Real forms of any irrep
 * These take a unitary irrep of any finite group: @p matrices is [order][dim][dim][2], with every
 * element once, in any order, and good to 1e-5. @p dim is at most 1024. Other input fails with
 * ::PB_ERROR_NOT_UNITARY, ::PB_ERROR_REDUCIBLE or ::PB_ERROR_NOT_GROUP.
 * @{ */

/** The mean of tr Γ(g²): 1 if potentially real, 0 if essentially complex, -1 if pseudo-real. */
pb_status pb_frobenius_schur(size_t order, int dim, const double *matrices, int *indicator);

/**
 * Finds the unitary @p similarity S, [dim][dim][2], and the @p real matrices Sᴴ Γ(g) S,
 * [order][dim][dim]. A fixed rule picks S, so it is the same with every LAPACK, and is the identity
 * for real input. Fails with ::PB_ERROR_COMPLEX_IRREP or ::PB_ERROR_PSEUDO_REAL if there is none.
 */
pb_status pb_realify(size_t order, int dim, const double *matrices, double *similarity,
                     size_t similarity_len, double *real, size_t real_len);

/** @}
 * @defgroup wigner Rotation matrices of the harmonics
 * @{ */

#define PB_MAX_DEGREE 4096 /**< The highest degree l. */

/**
 * The real matrix D, [2l+1][2l+1], with S(R⁻¹x) = Dᵀ S(x) for the harmonics of one degree.
 * A @p rotation, [3][3], within 1e-4 of a rotation is taken as the nearest one.
 */
pb_status pb_wigner_matrix(int degree, const double *rotation, double *out, size_t out_len);

/** @}
 * @defgroup basis The basis
 * Functions are ordered by degree, irrep, copy and row. In a complete basis from degree 0, degree
 * l fills the indices from l² up to (l+1)².
 * @{ */

/** The functions of a group over a range of degrees. */
typedef struct pb_basis pb_basis;

/** A kind of plain spherical harmonics, in the caller's coordinates whatever the frame. */
typedef enum pb_harmonics {
    PB_HARMONICS_REAL = 0,   /**< S(l,m). */
    PB_HARMONICS_COMPLEX = 1 /**< Y(l,m); each coefficient is two doubles. */
} pb_harmonics;

#define PB_ALL_IRREPS (-1) /**< In place of an irrep: all of them. */

/**
 * Builds the functions of degrees @p min_degree to @p max_degree, both included, for one irrep or
 * for ::PB_ALL_IRREPS. The basis may be empty.
 *
 * It takes the fastest kernels that the processor runs. The environment variable `POLYBASIS_ISA`,
 * set to `avx512`, `avx2` or `portable`, puts a ceiling on them; any other word is an error.
 */
pb_status pb_basis_new(const pb_group *group, int min_degree, int max_degree, int irrep,
                       const pb_options *options, pb_basis **basis);

/** The @p bytes that pb_basis_new() would hold against the memory cap, work space included. */
pb_status pb_basis_bytes(const pb_group *group, int min_degree, int max_degree, int irrep,
                         const pb_options *options, size_t *bytes);

/** Frees a basis. */
void pb_basis_free(pb_basis *basis);

/** The number of functions. */
size_t pb_basis_size(const pb_basis *basis);

/** The basis' group, which lives as long as the basis. Do not free it. */
const pb_group *pb_basis_group(const pb_basis *basis);

/** The lowest degree that was asked for. */
int pb_basis_min_degree(const pb_basis *basis);

/** The highest degree that was asked for. */
int pb_basis_max_degree(const pb_basis *basis);

/** The irrep that was asked for, or ::PB_ALL_IRREPS, which NULL gives too. */
int pb_basis_irrep(const pb_basis *basis);

/** The kernels in use: "avx512", "avx2" or "portable". */
const char *pb_basis_isa(const pb_basis *basis);

/** The number of functions of one degree, for one irrep or for all that the basis has. */
size_t pb_basis_count(const pb_basis *basis, int degree, int irrep);

/** The position of a function in the basis. */
pb_status pb_basis_index(const pb_basis *basis, int degree, int irrep, int copy, int row,
                         size_t *index);

/** The label of the function at a position. Any of the four outputs may be NULL. */
pb_status pb_basis_label(const pb_basis *basis, size_t index, int *degree /* or NULL */,
                         int *irrep /* or NULL */, int *copy /* or NULL */, int *row /* or NULL */);

/** All labels, [size][4], as (degree, irrep, copy, row). */
pb_status pb_basis_labels(const pb_basis *basis, int *out, size_t out_len);

/**
 * The functions of a degree as coefficients on plain harmonics: [copy][row][2l+1], or all the
 * basis' irreps in turn. On complex harmonics this is the paper's matrix Ĥ for these functions, as
 * (re, im) pairs. The published tables have other copies and rows.
 */
pb_status pb_basis_coeffs(const pb_basis *basis, int degree, int irrep, pb_harmonics harmonics,
                          double *out, size_t out_len);

/**
 * The functions that transform as a complex irrep, as coefficients [copy][row][2l+1][2] on either
 * kind of harmonics. For a conjugate pair they are ¹E = (F₀ - iF₁)/√2 and ²E = (F₀ + iF₁)/√2; for
 * any other irrep, conj(S)·F with the S of pb_realify(). The basis must hold the parent irrep.
 */
pb_status pb_basis_complex_coeffs(const pb_basis *basis, int degree, int complex_irrep,
                                  pb_harmonics harmonics, double *out, size_t out_len);

/** The number of functions of a complex irrep, over all the basis' degrees. */
size_t pb_basis_complex_size(const pb_basis *basis, int complex_irrep);

/**
 * The projection operator P = (d/|G|) Σ_g Γ(g)[row][column] D(R_g) of a real irrep, as
 * its transpose, [2l+1][2l+1]: row m holds the coefficients of the function P S(l,m) on @p
 * harmonics. These are the paper's coefficients before normalisation and Gram-Schmidt, but for the
 * signs of its real harmonics.
 */
pb_status pb_basis_projector(const pb_basis *basis, int degree, int irrep, int row, int column,
                             pb_harmonics harmonics, double *out, size_t out_len);

/** @}
 * @defgroup eval Values at points
 * @p xyz is [n_points][3]. A value does not depend on the other points or on the number of
 * threads, to the bit. Terms below 1e-80 may count as 0. None of these calls BLAS.
 * @{ */

/**
 * Every function at every point, [n_points][size]. A call with one point allocates nothing if the
 * degrees stay within 128.
 */
pb_status pb_eval(const pb_basis *basis, size_t n_points, const double *xyz, double *out,
                  size_t out_len);

/** As pb_eval(), computed in double precision and rounded to single. */
pb_status pb_eval_float(const pb_basis *basis, size_t n_points, const double *xyz, float *out,
                        size_t out_len);

/** As pb_eval(), from @p theta_phi, [n_points][2]: the polar angle and azimuth in radians. */
pb_status pb_eval_angles(const pb_basis *basis, size_t n_points, const double *theta_phi,
                         double *out, size_t out_len);

/**
 * The functions of pb_basis_complex_coeffs(), [n_points][complex_size][2], ordered by degree, copy
 * and row.
 */
pb_status pb_eval_complex(const pb_basis *basis, int complex_irrep, size_t n_points,
                          const double *xyz, double *out, size_t out_len);

/**
 * The Cartesian @p gradients of F(x/|x|), [n_points][3][size], and unless it is NULL the
 * @p values, [n_points][size]. A gradient is tangent to the sphere, finite at the poles, and
 * falls as 1/|x|. It is 0 at the zero vector; any other point shorter than 1e-300 is refused,
 * since its gradient could overflow.
 */
pb_status pb_eval_gradient(const pb_basis *basis, size_t n_points, const double *xyz,
                           double *values /* or NULL */, size_t values_len, double *gradients,
                           size_t gradients_len);

/** @}
 * @defgroup expansions Expansions
 * An expansion is f = Σ coeffs[i]·F_i. Each call takes a batch of them, such as radial shells or
 * particles: @p coeffs is [n_sets][size].
 * @{ */

/**
 * The doubles in one set of plain harmonic coefficients. A set covers degrees 0 to L, the basis'
 * highest. A real set has (L+1)² entries, with S(l,m) at l² + l + m. A complex set is packed as in
 * healpy and ducc: (L+1)(L+2)/2 pairs for m ≥ 0, with Y(l,m) at pair m(2L+1-m)/2 + l.
 */
size_t pb_harmonics_size(const pb_basis *basis, pb_harmonics harmonics);

/** The same functions as coefficients on plain harmonics, [n_sets][harmonics_size]. */
pb_status pb_to_harmonics(const pb_basis *basis, pb_harmonics harmonics, size_t n_sets,
                          const double *coeffs, double *out, size_t out_len);

/**
 * The coefficients, [n_sets][size], of functions given as @p plain, [n_sets][harmonics_size].
 * What lies outside a partial basis is dropped, as is the imaginary part at m = 0.
 */
pb_status pb_from_harmonics(const pb_basis *basis, pb_harmonics harmonics, size_t n_sets,
                            const double *plain, double *out, size_t out_len);

/**
 * The @p values of each expansion at each point, [n_sets][n_points]. With many points it switches
 * to a non-uniform FFT, whose cost for each point does not grow with the degree. So do the adjoint
 * and the gradients. The last bits of a result thus depend on the numbers of sets and points,
 * though not on the number of threads.
 */
pb_status pb_synthesize(const pb_basis *basis, size_t n_sets, const double *coeffs, size_t n_points,
                        const double *xyz, double *values, size_t values_len);

/** As pb_synthesize(), computed in double precision and rounded to single. */
pb_status pb_synthesize_float(const pb_basis *basis, size_t n_sets, const double *coeffs,
                              size_t n_points, const double *xyz, float *values, size_t values_len);

/** The @p gradients of each expansion, [n_sets][n_points][3], as in pb_eval_gradient(). */
pb_status pb_synthesize_gradient(const pb_basis *basis, size_t n_sets, const double *coeffs,
                                 size_t n_points, const double *xyz, double *gradients,
                                 size_t gradients_len);

/**
 * The adjoint of pb_synthesize(): coeffs[s][i] = Σ_p weights[p]·values[s][p]·F_i(x_p).
 * @p weights is [n_points], or NULL for all 1. With quadrature weights this is analysis.
 */
pb_status pb_synthesize_adjoint(const pb_basis *basis, size_t n_sets, const double *values,
                                size_t n_points, const double *xyz,
                                const double *weights /* or NULL */, double *coeffs,
                                size_t coeffs_len);

/**
 * Takes each f(x) to f(R⁻¹x). A @p rotation, [3][3], within 1e-4 of a rotation is taken as the
 * nearest one. @p out may be @p coeffs.
 *
 * A basis of one irrep is closed under the group's elements alone, which may be rounded. Any other
 * rotation fails with ::PB_ERROR_NOT_CLOSED. R may be improper if the group has mirrors.
 */
pb_status pb_rotate(const pb_basis *basis, const double *rotation, size_t n_sets,
                    const double *coeffs, double *out, size_t out_len);

/** As pb_rotate() by an element of the group, in linear time. @p out may be @p coeffs. */
pb_status pb_rotate_by_element(const pb_basis *basis, int element, size_t n_sets,
                               const double *coeffs, double *out, size_t out_len);

/**
 * The sums of squared coefficients, [n_sets][max_degree - min_degree + 1][irrep_count]. Irreps
 * that the basis lacks get 0.
 */
pb_status pb_power(const pb_basis *basis, size_t n_sets, const double *coeffs, double *out,
                   size_t out_len);

/**
 * Keeps the coefficients of one irrep and zeroes the others; irrep 0 symmetrises. @p out is
 * [n_sets][size], and may be @p coeffs.
 */
pb_status pb_project(const pb_basis *basis, int irrep, size_t n_sets, const double *coeffs,
                     double *out, size_t out_len);

/** @}
 * @defgroup grid Transforms on a Gauss-Legendre grid
 * Rings run from north to south, at the Gauss-Legendre nodes in cos θ. Each has the azimuths
 * φ = 2πk/n_phi. The grid is in the caller's coordinates, whatever the frame.
 * @{ */

/** A grid, and the plan of its transforms for one basis. */
typedef struct pb_grid pb_grid;

/**
 * Plans a grid of @p n_theta ≥ L+1 rings with @p n_phi ≥ 2L+1 points each, where L is the basis'
 * highest degree. A size of 0 picks L+1 and 2L+2. Neither may pass 32768. The grid uses the
 * threads of @p options, or with NULL options those of the basis.
 */
pb_status pb_grid_new(const pb_basis *basis, int n_theta, int n_phi, const pb_options *options,
                      pb_grid **grid);

/** Frees a grid. */
void pb_grid_free(pb_grid *grid);

/** The number of rings. */
int pb_grid_theta_count(const pb_grid *grid);

/** The number of points on a ring. */
int pb_grid_phi_count(const pb_grid *grid);

/** The polar angle of each ring, [n_theta]. */
pb_status pb_grid_thetas(const pb_grid *grid, double *out, size_t out_len);

/** The nodes as unit vectors, [n_theta][n_phi][3]. */
pb_status pb_grid_points(const pb_grid *grid, double *out, size_t out_len);

/** The quadrature weight of each node, [n_theta][n_phi]. They add up to 4π. */
pb_status pb_grid_weights(const pb_grid *grid, double *out, size_t out_len);

/** The @p values, [n_sets][n_theta][n_phi], of expansions with @p coeffs, [n_sets][size]. */
pb_status pb_grid_synthesize(const pb_grid *grid, size_t n_sets, const double *coeffs,
                             double *values, size_t values_len);

/** The @p coeffs of @p values; exact for functions of no higher degree than the basis. */
pb_status pb_grid_analyze(const pb_grid *grid, size_t n_sets, const double *values, double *coeffs,
                          size_t coeffs_len);

/** @}
 * @defgroup stats Symmetric statistics
 * The mean and covariance of an ensemble whose probability distribution is invariant under the
 * group. They equal the plain ones (divisor: the count) of the sample enlarged by all its rotated
 * copies:
 *
 *     Cov(w[p,a,j], w[p',b,j']) = δ(p,p') (V_p[a][b] δ(j,j') + W_p[a][b] ε(j,j'))
 *
 * Here p is the irrep, j the row, and a and b run over shell, then degree, then copy.
 * ε(0,1) = 1 = -ε(1,0), and W is zero unless the irrep is a conjugate pair. Results need at least
 * one sample.
 * @{ */

/** A streaming accumulator. */
typedef struct pb_stats pb_stats;

/**
 * Makes an empty accumulator for samples of [n_shells][size] coefficients, with n_shells ≥ 1. It
 * uses the threads of @p options, or with NULL options those of the basis.
 */
pb_status pb_stats_new(const pb_basis *basis, size_t n_shells, const pb_options *options,
                       pb_stats **stats);

/** Frees an accumulator. */
void pb_stats_free(pb_stats *stats);

/**
 * Adds samples, [n_samples][n_shells][size]: all of them, or on failure none. Entries above 1e140
 * could overflow, and are refused.
 */
pb_status pb_stats_add(pb_stats *stats, size_t n_samples, const double *coeffs);

/** Adds the samples of @p other. Fails with ::PB_ERROR_MISMATCH if its basis or shells differ. */
pb_status pb_stats_merge(pb_stats *stats, const pb_stats *other);

/** The number of samples so far. */
size_t pb_stats_count(const pb_stats *stats);

/** The doubles that pb_stats_export() writes. It does not depend on the number of samples. */
size_t pb_stats_export_size(const pb_stats *stats);

/** The whole state as a plain array, to send or to store. Later releases will read it. */
pb_status pb_stats_export(const pb_stats *stats, double *out, size_t out_len);

/**
 * Adds the samples of an exported state of exactly @p state_len doubles, as pb_stats_merge() does.
 * Fails with ::PB_ERROR_FORMAT or ::PB_ERROR_MISMATCH.
 */
pb_status pb_stats_import(pb_stats *stats, const double *state, size_t state_len);

/** The mean, [n_shells][size]. It is zero outside the trivial irrep. */
pb_status pb_stats_mean(const pb_stats *stats, double *out, size_t out_len);

/** The side n of an irrep's covariance blocks: the shells times the copies over all degrees. */
size_t pb_stats_block_size(const pb_stats *stats, int irrep);

/**
 * An irrep's blocks, each [n][n] with room for @p block_len doubles: the @p symmetric V and the
 * @p antisymmetric W. Either may be NULL.
 */
pb_status pb_stats_covariance(const pb_stats *stats, int irrep, double *symmetric /* or NULL */,
                              double *antisymmetric /* or NULL */, size_t block_len);

/** The variance of each shell's function in each direction, [n_shells][n_points]. */
pb_status pb_stats_variance(const pb_stats *stats, size_t n_points, const double *xyz, double *out,
                            size_t out_len);

/** @}
 * @defgroup ball Density maps in the ball
 * The functions ψ(x) = h_lq(|x|)·F(x/|x|) are orthonormal in the ball |x| < R, and 0 outside it.
 * F is a function of a basis, of degree l. The radial function is
 *
 *     h_lq(r) = √(2/R³) j_l(z_lq r/R) / |j_(l+1)(z_lq)|
 *
 * where z_lq is zero number q, counted from 0, of the spherical Bessel function j_l. Functions are
 * ordered as in the basis, and then by q. Lengths are in voxels.
 *
 * A **map** is `float` [nz][ny][nx], so x runs fastest. Voxel [k][j][i] lies at
 * (i, j, k) - centre. A `centre` is [3], as (x, y, z), and need not be a whole voxel; NULL means
 * (⌊nx/2⌋, ⌊ny/2⌋, ⌊nz/2⌋), as in RELION. The ball may reach out of the box, where the density
 * counts as 0, but its centre must lie in the box.
 *
 * A call that takes options holds its work space against their memory cap. With NULL options, and
 * in calls that take none, the threads are those of the ball.
 * @{ */

/** The functions of a basis in a ball, up to a band limit. */
typedef struct pb_ball pb_ball;

#define PB_MAX_BALL_RADIUS 2048 /**< The largest radius of a ball, in voxels. */

/**
 * Makes the functions with z_lq ≤ π·band_limit·radius. The @p radius is at least 1. The
 * @p band_limit is a fraction of the Nyquist frequency, above 0 and up to 1: a resolution of d
 * voxels is 2/d. No degree above π·band_limit·radius has a function, and the ball may be empty.
 * It keeps the threads of @p options, or with NULL options those of the basis.
 */
pb_status pb_ball_new(const pb_basis *basis, double radius, double band_limit,
                      const pb_options *options, pb_ball **ball);

/** Frees a ball. */
void pb_ball_free(pb_ball *ball);

/** The ball's basis, which lives as long as the ball. Do not free it. */
const pb_basis *pb_ball_basis(const pb_ball *ball);

/** The radius R; 0 for NULL. */
double pb_ball_radius(const pb_ball *ball);

/** The band limit that was asked for; 0 for NULL. */
double pb_ball_band_limit(const pb_ball *ball);

/** The number of functions. */
size_t pb_ball_size(const pb_ball *ball);

/** The number of radial functions of one of the basis' degrees. */
size_t pb_ball_radial_count(const pb_ball *ball, int degree);

/** The zeros z_lq of one degree, [radial_count]. The frequency of one is z_lq/(πR) of Nyquist. */
pb_status pb_ball_zeros(const pb_ball *ball, int degree, double *out, size_t out_len);

/** The position of a function in the ball; @p radial is q. */
pb_status pb_ball_index(const pb_ball *ball, int degree, int irrep, int copy, int row, int radial,
                        size_t *index);

/** The label of the function at a position. Any of the five outputs may be NULL. */
pb_status pb_ball_label(const pb_ball *ball, size_t index, int *degree /* or NULL */,
                        int *irrep /* or NULL */, int *copy /* or NULL */, int *row /* or NULL */,
                        int *radial /* or NULL */);

/** All labels, [size][5], as (degree, irrep, copy, row, radial). */
pb_status pb_ball_labels(const pb_ball *ball, int *out, size_t out_len);

/** The radial functions h_lq of one degree at @p radii ≥ 0, [n_radii][radial_count]. */
pb_status pb_ball_eval_radial(const pb_ball *ball, int degree, size_t n_radii, const double *radii,
                              double *out, size_t out_len);

/** Every function at every point, [n_points][size]. @p xyz is [n_points][3], from the centre. */
pb_status pb_ball_eval(const pb_ball *ball, size_t n_points, const double *xyz, double *out,
                       size_t out_len);

/**
 * The @p coeffs, [size], of a map: the sums of map·ψ over the voxels, to about 1e-5 of the map's
 * norm at every frequency. Voxels outside the ball play no part, but a voxel that is NaN or
 * infinite is refused wherever it lies, by its position.
 */
pb_status pb_ball_analyze(const pb_ball *ball, size_t nx, size_t ny, size_t nz,
                          const double *centre /* or NULL */, const float *map,
                          const pb_options *options, double *coeffs, size_t coeffs_len);

/**
 * The @p map, [nz][ny][nx], of Σ coeffs[i]·ψ_i, with 0 outside the ball. This is the adjoint of
 * pb_ball_analyze(), and as accurate. A map whose values do not fit a float is refused.
 */
pb_status pb_ball_synthesize(const pb_ball *ball, size_t nx, size_t ny, size_t nz,
                             const double *centre /* or NULL */, const double *coeffs,
                             const pb_options *options, float *map, size_t map_len);

/**
 * The same densities in another ball of the same radius, whatever its group, frame, degrees and
 * band limit. @p coeffs is [n_sets][size of ball], and @p out is [n_sets][size of target]. What
 * lies outside the target's span is dropped. Fails with ::PB_ERROR_MISMATCH if the radii differ.
 */
pb_status pb_ball_convert(const pb_ball *ball, const pb_ball *target, size_t n_sets,
                          const double *coeffs, double *out, size_t out_len);

/** As pb_rotate(), for @p coeffs [n_sets][size]. @p out may be @p coeffs. */
pb_status pb_ball_rotate(const pb_ball *ball, const double *rotation, size_t n_sets,
                         const double *coeffs, double *out, size_t out_len);

/** As pb_project(), for @p coeffs [n_sets][size]. @p out may be @p coeffs. */
pb_status pb_ball_project(const pb_ball *ball, int irrep, size_t n_sets, const double *coeffs,
                          double *out, size_t out_len);

/**
 * The density on the spheres of @p radii ≥ 0, as expansions in the ball's basis,
 * [n_radii][basis size]. @p coeffs is [size].
 */
pb_status pb_ball_shells(const pb_ball *ball, const double *coeffs, size_t n_radii,
                         const double *radii, double *out, size_t out_len);

/**
 * The sums of squared coefficients, [n_sets][max_degree - min_degree + 1][irrep_count], over the
 * basis' degrees. Together they are the integral of the squared density.
 */
pb_status pb_ball_power(const pb_ball *ball, size_t n_sets, const double *coeffs, double *out,
                        size_t out_len);

/**
 * The power for each unit of radius, [n_radii][max_degree - min_degree + 1][irrep_count]: r² times
 * pb_power() of pb_ball_shells(). Its integral over r is pb_ball_power(). @p coeffs is [size].
 */
pb_status pb_ball_radial_power(const pb_ball *ball, const double *coeffs, size_t n_radii,
                               const double *radii, double *out, size_t out_len);

/**
 * Each irrep's share of the power, [n_sets][irrep_count]. Degree 0 is left out, since every group
 * keeps it. The shares add up to 1, or are all 0 if there is no other power.
 */
pb_status pb_ball_shares(const pb_ball *ball, size_t n_sets, const double *coeffs, double *out,
                         size_t out_len);

/**
 * A streaming accumulator for the mean and the variance, position by position, of densities and
 * all their copies under the group's elements. Results need at least one sample.
 */
typedef struct pb_ball_stats pb_ball_stats;

/**
 * Makes an empty accumulator. A variance has twice the degree of its samples, so the ball may have
 * no function above degree ::PB_MAX_DEGREE / 2.
 */
pb_status pb_ball_stats_new(const pb_ball *ball, const pb_options *options, pb_ball_stats **stats);

/** Frees an accumulator. */
void pb_ball_stats_free(pb_ball_stats *stats);

/**
 * Adds samples, [n_samples][size], as from pb_ball_analyze(): all of them, or on failure none.
 * Entries above 1e100 could overflow, and are refused.
 */
pb_status pb_ball_stats_add(pb_ball_stats *stats, size_t n_samples, const double *coeffs,
                            const pb_options *options);

/** Adds the samples of @p other. Fails with ::PB_ERROR_MISMATCH if its ball differs. */
pb_status pb_ball_stats_merge(pb_ball_stats *stats, const pb_ball_stats *other,
                              const pb_options *options);

/** The number of samples so far. */
size_t pb_ball_stats_count(const pb_ball_stats *stats);

/** The doubles that pb_ball_stats_export() writes. It does not depend on the number of samples. */
size_t pb_ball_stats_export_size(const pb_ball_stats *stats);

/** The whole state as a plain array, to send or to store. Later releases will read it. */
pb_status pb_ball_stats_export(const pb_ball_stats *stats, double *out, size_t out_len);

/**
 * Adds the samples of an exported state of exactly @p state_len doubles, as pb_ball_stats_merge()
 * does. Fails with ::PB_ERROR_FORMAT or ::PB_ERROR_MISMATCH.
 */
pb_status pb_ball_stats_import(pb_ball_stats *stats, const double *state, size_t state_len,
                               const pb_options *options);

/**
 * The coefficients of the mean, [size]: the invariant part of the samples' mean.
 * pb_ball_synthesize() makes the mean map of them.
 */
pb_status pb_ball_stats_mean(const pb_ball_stats *stats, double *out, size_t out_len);

/**
 * The variance @p map, [nz][ny][nx], with the divisor count·order. It is 0 outside the ball and
 * never negative. It holds twice the ball's frequencies, so it has no coefficients in the ball.
 * A map whose values do not fit a float is refused.
 */
pb_status pb_ball_stats_variance(const pb_ball_stats *stats, size_t nx, size_t ny, size_t nz,
                                 const double *centre /* or NULL */, const pb_options *options,
                                 float *map, size_t map_len);

/** @}
 * @defgroup symmetry The symmetry of a map
 * Maps and centres are as for the ball. The search works at low resolution, in a ball around the
 * particle, so a large map costs little more than a few passes over its voxels.
 * @since 1.1
 * @{ */

/** The findings of a search: its answer at index 0, and then any rivals by falling score. */
typedef struct pb_symmetry pb_symmetry;

/** What a map says about a group. Later releases may add values. */
typedef enum pb_verdict {
    PB_VERDICT_HOLDS = 0,     /**< It has the group: ::PB_MEASURE_BOUND is small. */
    PB_VERDICT_BROKEN = 1,    /**< It has the group roughly, and real asymmetry besides. */
    PB_VERDICT_ABSENT = 2,    /**< It does not have the group. */
    PB_VERDICT_UNDECIDED = 3, /**< Noise hides the answer, or there is no particle. */
    PB_VERDICT_ROUND = 4      /**< It is round about an axis, so no order n can be told. */
} pb_verdict;

/** What pb_symmetry_measure() gives: one number, unless a shape is stated. */
typedef enum pb_measure {
    PB_MEASURE_CENTRE = 0, /**< The centre, [3]: for Cn, Cnv and Cs, one of the fixed points. */
    /**
     * Where the density is furthest from symmetric: (x, y, z) in voxels, as for the centre. It
     * means something only if pb_symmetry_subgroup() is smaller than the group.
     */
    PB_MEASURE_PEAK = 1,
    /**
     * The score, from 0 to 1, where 1 means no asymmetry beyond the noise. It is S/(S + A). A is
     * the power of the real asymmetry. S is the signal: the invariant power, less the noise, and
     * less the part that every group of this family keeps. That part is the order m = 0 about the
     * axis for Cn and Cnv, the same at even degrees for other axial groups, and the degree 0 for
     * polyhedral ones. The score is 0 if S could be chance, and 1 for C1.
     */
    PB_MEASURE_SCORE = 2,
    PB_MEASURE_SIGNIFICANCE = 3, /**< How far S is above chance, in standard deviations. */
    PB_MEASURE_NOISE = 4,       /**< N/(S + A + N), where N is the rest of what is not invariant. */
    PB_MEASURE_ANGLE_ERROR = 5, /**< The standard error of the orientation, in radians. */
    PB_MEASURE_CENTRE_ERROR = 6, /**< The standard error of the centre, in voxels. */
    PB_MEASURE_HIDDEN = 7,       /**< The A/(S + A) that the noise could hide. */
    /** The radius, in voxels, of a ball about the centre that holds all that was searched. */
    PB_MEASURE_RADIUS = 8,
    PB_MEASURE_BAND_LIMIT = 9, /**< The fraction of Nyquist that the search looked up to. */
    /**
     * An upper confidence limit for A/(S + A), or 1 if there is none. If the group holds it is
     * under 5%. For a nearly round particle, whose S is small, it may be up to a third if
     * ::PB_MEASURE_BOUND_OF_DENSITY is under 1.5%. @since 1.2
     */
    PB_MEASURE_BOUND = 10,
    /** ::PB_MEASURE_BOUND with all the invariant power in place of S. @since 1.2 */
    PB_MEASURE_BOUND_OF_DENSITY = 11,
    /** The fraction of Nyquist up to which both bounds hold. @since 1.2 */
    PB_MEASURE_BOUND_BAND_LIMIT = 12,
    /**
     * B/(S + B), where B is the power that an anisotropic blur or a missing wedge explains. It is 0
     * unless such a cause was found. B counts neither as asymmetry nor as noise. @since 1.2
     */
    PB_MEASURE_ANISOTROPY = 13,
    /**
     * The share of directions in which the map's Fourier transform is empty, or somewhat less.
     * Above 0.33, a group that does not hold is undecided. @since 1.2
     */
    PB_MEASURE_EMPTY_DIRECTIONS = 14
} pb_measure;

/**
 * Finds the point group of a map, with its centre and orientation.
 *
 * With a NULL @p group, the answer is the largest group of rotations that holds, and the rivals are
 * larger ones that nearly do. It is C1 if there is none; and also if the map cannot tell, which its
 * verdict then says. @p keep_frame must then be 0. Otherwise @p group, which may have mirrors,
 * fixes the type, and its frame too unless @p keep_frame is 0. The answer is then the orientation
 * and the centre that fit best, with their verdict. A @p centre fixes the centre; NULL has it
 * found.
 *
 * It looks no further than @p radius from the centre, or at all the particle for 0, and at no
 * frequency above @p band_limit, a fraction of Nyquist above 0 and up to 1. Pass 1 if unsure.
 *
 * To see what is broken, look for the findings whose pb_symmetry_subgroup() is smaller than their
 * group. That may be a rival, or the answer itself if the asymmetry is slight.
 *
 * A named frame, or a whole or half voxel, is reported if it agrees within the uncertainty.
 *
 * @p noise is a map of the same box that has the noise of @p map and none of its signal, such as
 * half the difference of two half maps. Without it, the noise is estimated from @p map.
 */
pb_status pb_symmetry_find(size_t nx, size_t ny, size_t nz, const double *centre /* or NULL */,
                           const float *map, const float *noise /* or NULL */,
                           const pb_group *group, int keep_frame, double radius, double band_limit,
                           const pb_options *options, pb_symmetry **symmetry);

/**
 * As pb_symmetry_find() with a NULL group, but among all point groups. The answer has mirrors only
 * if the noise is low enough that a difference between the map and its mirror image would have
 * shown. If noise could hide one, the answer is the group of rotations, and the group with mirrors
 * is a rival with ::PB_VERDICT_UNDECIDED.
 */
pb_status pb_symmetry_find_with_mirrors(size_t nx, size_t ny, size_t nz,
                                        const double *centre /* or NULL */, const float *map,
                                        const float *noise /* or NULL */, double radius,
                                        double band_limit, const pb_options *options,
                                        pb_symmetry **symmetry);

/** Frees findings. */
void pb_symmetry_free(pb_symmetry *symmetry);

/** The number of findings: one for the answer, and one for each rival. */
int pb_symmetry_count(const pb_symmetry *symmetry);

/** A finding's group, in the map's frame. It lives as long as the findings. Do not free it. */
const pb_group *pb_symmetry_group(const pb_symmetry *symmetry, int finding);

/**
 * The largest subgroup that shows no asymmetry, in the map's frame; the group itself if that shows
 * none. It can be smaller even if the group holds. It lives as long as the findings.
 */
const pb_group *pb_symmetry_subgroup(const pb_symmetry *symmetry, int finding);

/** A finding's ::pb_verdict. */
int pb_symmetry_verdict(const pb_symmetry *symmetry, int finding);

/** One of a finding's figures. */
pb_status pb_symmetry_measure(const pb_symmetry *symmetry, int finding, pb_measure measure,
                              double *out, size_t out_len);

/**
 * Rotates a map about its centre, and puts that at voxel ⌊side/2⌋ of @p out, [side][side][side]:
 * out(x) = map(centre + R⁻¹x). It interpolates with B-splines of degree 5, and takes 0 outside the
 * box. A map whose values do not fit a float is refused.
 */
pb_status pb_map_move(size_t nx, size_t ny, size_t nz, const double *centre /* or NULL */,
                      const float *map, const double *rotation, size_t side,
                      const pb_options *options, float *out, size_t out_len);

/** @}
 * @defgroup images Projection images
 * Images of cubic maps in Fourier space, in single precision. Maps are `float` [side][side][side],
 * with x fastest. The centres of a map and of an image are at index ⌊side/2⌋, as in RELION.
 *
 * A **pose** is [2][4], the matrix (P t): the point p of the map, in voxels, appears at Pp + t, in
 * pixels. For RELION's rotation A and origin o, P is the first two rows of A, and t = -o. P may
 * also magnify, by 0.1 to 10, and by up to a quarter more in one direction than in another. Any
 * other P is no rotation, and fails with ::PB_ERROR_ARGUMENT.
 *
 * A **frequency** k is (kx, ky), in cycles a pixel. List those that you need, such as the half
 * plane of a real FFT. With a real filter, such as pb_ctf() gives, an image is
 *
 *     image(k) = filter(k) Σ_p map(p) exp(-2πi k·(Pp + t))
 *
 * and 0 where |Pᵀk| is above Nyquist, 1/2. The error is about 1.5e-3 of the images' norm for a
 * density within the inscribed ball, and below 1e-2 for one that fills the box.
 *
 * **Images** are [n_images][n_frequencies][2][n_maps]: the real parts for all maps, then the
 * imaginary ones. So those of one map are plain complex numbers, and those of many are a real
 * matrix for BLAS. Maps share the interpolation, so pass them together, with hundreds of images a
 * call. A handle takes about 15·side³ bytes for each map, where two or more count as a multiple of
 * 4, and a call about 40 MiB. Results do not depend on the number of threads.
 * @since 1.1
 * @{ */

#define PB_MAX_IMAGE_SIDE 4096  /**< The largest side of a map to project. */
#define PB_MAX_SLICED_MAPS 4096 /**< The most maps that are projected together. */

/** The Fourier transforms of some maps, ready to be sliced. */
typedef struct pb_slicer pb_slicer;

/** Transforms @p maps, [n_maps][side][side][side]. It keeps the threads of @p options. */
pb_status pb_slicer_new(size_t side, size_t n_maps, const float *maps, const pb_options *options,
                        pb_slicer **slicer);

/** Frees a slicer. */
void pb_slicer_free(pb_slicer *slicer);

/**
 * The @p images of all maps at @p poses, [n_images][2][4], and @p frequencies, [n_frequencies][2].
 * @p filters is [n_images][n_frequencies], or NULL for all 1.
 */
pb_status pb_slicer_apply(const pb_slicer *slicer, size_t n_images, const double *poses,
                          size_t n_frequencies, const double *frequencies,
                          const float *filters /* or NULL */, float *images, size_t images_len);

/**
 * An accumulator for the exact adjoint of a slicer, where real and imaginary parts count as
 * separate numbers. It sums in single precision. Every 16,384 images, and before a call with very
 * many samples, the sums move to maps of doubles, so that rounding errors do not build up. Those
 * take 8·side³ bytes for each map, and the move takes up to 22·side³ more.
 */
typedef struct pb_backprojection pb_backprojection;

/** Makes an empty accumulator. It keeps the threads of @p options. */
pb_status pb_backprojection_new(size_t side, size_t n_maps, const pb_options *options,
                                pb_backprojection **sums);

/** Frees an accumulator. */
void pb_backprojection_free(pb_backprojection *sums);

/** Adds @p images, with the arguments of pb_slicer_apply(): all of them, or on failure none. */
pb_status pb_backprojection_add(pb_backprojection *sums, size_t n_images, const double *poses,
                                size_t n_frequencies, const double *frequencies,
                                const float *filters /* or NULL */, const float *images);

/**
 * The sums so far, as @p maps, [n_maps][side][side][side]. With NULL @p options it uses the threads
 * of the accumulator.
 */
pb_status pb_backprojection_maps(const pb_backprojection *sums, const pb_options *options,
                                 float *maps, size_t maps_len);

/**
 * Adds the sums of @p other. Fails with ::PB_ERROR_MISMATCH if its side or number of maps differs.
 * @since 1.2
 */
pb_status pb_backprojection_merge(pb_backprojection *sums, const pb_backprojection *other,
                                  const pb_options *options);

/**
 * The doubles that pb_backprojection_export() writes: a short header, and the maps.
 * @since 1.2
 */
size_t pb_backprojection_export_size(const pb_backprojection *sums);

/**
 * The whole state as a plain array, to send or to store. Later releases will read it.
 * @since 1.2
 */
pb_status pb_backprojection_export(const pb_backprojection *sums, const pb_options *options,
                                   double *out, size_t out_len);

/**
 * Adds an exported state of exactly @p state_len doubles, as pb_backprojection_merge() does. Fails
 * with ::PB_ERROR_FORMAT or ::PB_ERROR_MISMATCH.
 * @since 1.2
 */
pb_status pb_backprojection_import(pb_backprojection *sums, const double *state, size_t state_len);

/**
 * RELION's contrast transfer function, [n_images][n_frequencies], at @p frequencies in 1/Å:
 *
 *     scale · exp(-B k²/4) · sin(πλ Δf k² - (π/2) Cs λ³ k⁴ + shift + asin Q + phase)
 *
 * with Δf = (U + V)/2 + (U - V)/2 · cos 2(atan2(ky, kx) - angle). @p parameters is [n_images][9]:
 * U and V in Å, the angle in degrees, the voltage in kV, Cs in mm, the amplitude contrast Q, the
 * phase shift in degrees, B in Å², and the scale. @p phases is [n_frequencies], in radians, for any
 * further even aberrations. A voltage above 10,000 is taken to be in volts, and refused.
 */
pb_status pb_ctf(size_t n_images, const double *parameters, size_t n_frequencies,
                 const double *frequencies, const double *phases /* or NULL */, float *out,
                 size_t out_len);

/**
 * The @p poses, [n_images][2][4], of RELION's Euler @p angles, [n_images][3]: rot, tilt and psi, in
 * degrees. @p origins is [n_images][2], RELION's (x, y) in pixels, or NULL for all 0.
 * @since 1.2
 */
pb_status pb_poses_from_euler(size_t n_images, const double *angles,
                              const double *origins /* or NULL */, double *poses, size_t poses_len);

/**
 * An accumulator for the map that fits some images best, by least squares. Add the images, get
 * their normal equations from pb_reconstruction_equations(), and solve those with pb_reconstruct().
 *
 * It takes about 16·side³ bytes, and twice that from 16,384 images on, when it adds a second level
 * of sums so that rounding errors do not build up.
 * @since 1.2
 */
typedef struct pb_reconstruction pb_reconstruction;

/**
 * Makes an empty accumulator. It keeps the threads and the memory cap of @p options.
 * @since 1.2
 */
pb_status pb_reconstruction_new(size_t side, const pb_options *options, pb_reconstruction **sums);

/**
 * Frees an accumulator.
 * @since 1.2
 */
void pb_reconstruction_free(pb_reconstruction *sums);

/**
 * Adds @p images of one map, with the arguments of pb_slicer_apply(): all of them, or on failure
 * none. List only one of k and -k. To weight a sample by w, multiply it and its filter by √w. The
 * cancel flag is read once, before anything is added, so pass about a million samples a call.
 * @since 1.2
 */
pb_status pb_reconstruction_add(pb_reconstruction *sums, size_t n_images, const double *poses,
                                size_t n_frequencies, const double *frequencies,
                                const float *filters /* or NULL */, const float *images);

/**
 * The floats in the normal equations for this side, about 3.1·side³; 0 for a side out of range.
 * @since 1.2
 */
size_t pb_reconstruction_size(size_t side);

/**
 * The normal @p equations of the images so far, for a map that @p group leaves unchanged about its
 * centre. The time does not depend on the number of images, and it allocates about 32·side³ bytes,
 * of which 22·side³ are in use at a time. The accumulator keeps its sums, and frees the memory of
 * their second level.
 *
 * Equations of one side and group are merged by adding them entry by entry, as `MPI_SUM` does. So
 * those of two halves give the two half maps, and their sum the whole. Later releases will read
 * them.
 * @since 1.2
 */
pb_status pb_reconstruction_equations(pb_reconstruction *sums, const pb_group *group,
                                      const pb_options *options, float *equations,
                                      size_t equations_len);

/**
 * Solves @p equations of exactly @p equations_len floats for the @p map, [side][side][side]. It is
 * 0 outside the inscribed ball, and fades over that ball's last 3 voxels. @p max_frequency, from 0
 * to 1/2 cycle a voxel, is how far the images reach: the map is damped beyond it. The call needs
 * about 17·side³ bytes.
 *
 * @p weights, [side][side][side/2 + 1] in the order of a real FFT, says how well the images cover
 * each frequency: it is the sum of filter² over the samples and their symmetry copies within about
 * a cycle a box of k or -k.
 * @since 1.2
 */
pb_status pb_reconstruct(size_t side, const float *equations, size_t equations_len,
                         double max_frequency, const pb_options *options, float *map,
                         size_t map_len, float *weights /* or NULL */, size_t weights_len);

/** @}
 * @defgroup fit Fitting what breaks the symmetry
 * A refinement with the group G imposed knows each pose only up to an element of G. So whatever
 * breaks the symmetry appears at a random one of its symmetric places in each particle. A **model**
 * describes such differences between the particles. Divided by the noise's standard deviation at
 * each frequency, an image is
 *
 *     y = P(mean + Σ_k z_k w_k) + Nη + noise
 *
 * P is the projection of pb_slicer_apply(). The **change** is one or a few maps, and the maps w are
 * sums of their copies under G. The **state** z says how much of each a particle has, and has a
 * prior that G leaves unchanged. Each image has seven **corrections**: a turn of the map as a
 * rotation vector, a shift in pixels, the logarithm of the contrast, and the exponent of a
 * B-factor. N holds the image's derivatives by those, and η is their error. An image is **good**,
 * or else an outlier: **unposed** if it shows no particle at its pose, or **contaminated** if it
 * has far more noise at low frequencies. Each of two halves of the images has its own mean and
 * change, so that the other half can test them.
 *
 * A **pass** sums the log-likelihood and its gradient over the images, and pb_pass_step() makes the
 * next model from those sums. Start from pb_model_new(), make about six passes, and then add a
 * change: Gaussian **modes**, or one that a particle has or lacks at each of its symmetric
 * **sites**.
 *
 * Poses, frequencies, filters and images are those of one map in pb_slicer_apply(). List one half
 * plane, without k = 0. A sample is left out if its filter is 0, or if it is within one cycle a box
 * of Nyquist. Maps lie in the box's ball, and their slices have an error of about 0.5%. Results do
 * not depend on the number of threads, and on how images are cut into calls only by rounding.
 * @since 1.2
 * @{ */

#define PB_MAX_MODEL_SIDE 1024 /**< The largest side of a model's maps. The least is 8. */
#define PB_MAX_STATES 1000     /**< The most entries of z. */
#define PB_MAX_ISING_SITES 120 /**< The most sites of ::PB_PRIOR_EACH_SITE. */
#define PB_CORRECTION_COUNT 7  /**< The corrections of an image. */
#define PB_PASS_HEADER_SIZE 6  /**< The doubles of an exported pass that come before its sums. */

/** Where an image's estimates are, in its row from pb_pass_add(). */
typedef enum pb_estimate {
    /** The corrections to give with the next model, drawn from their posterior. */
    PB_ESTIMATE_CORRECTIONS = 0,
    PB_ESTIMATE_GOOD = 7,     /**< The chance that the image is no outlier. */
    PB_ESTIMATE_CONTRAST = 8, /**< The image's contrast, relative to the average one. */
    /** From here on, the posterior mean of z, or each site's chance of having the change. */
    PB_ESTIMATE_STATES = 9
} pb_estimate;

/** The prior distributions, or laws, of a change that each site has or lacks. */
typedef enum pb_prior {
    PB_PRIOR_ONE_SITE = 0, /**< A particle has the change at one site, or at none. */
    PB_PRIOR_EACH_SITE = 1 /**< An Ising law, with a coupling for each class of pairs of sites. */
} pb_prior;

/** A model: the means, the changes, the noise and the priors. The caller keeps the corrections. */
typedef struct pb_model pb_model;

/**
 * Makes a model of rigid particles from each half's map, @p means [2][side][side][side], such as
 * a reconstruction at the refinement's poses. It has a noise spectrum for each of @p n_optics ≥ 1
 * groups of images. Its first pass only measures their power and how their views are spread.
 */
pb_status pb_model_new(const pb_group *group, size_t side, size_t n_frequencies,
                       const double *frequencies, size_t n_optics, const float *means,
                       const pb_options *options, pb_model **model);

/**
 * Makes a copy of @p model with @p counts [irrep_count] Gaussian modes of each irrep, in place of
 * any change that it had. The model must have had two steps: its first, and one with
 * ::PB_STEP_MEAN. z is standard normal, in the order irrep, mode, row.
 *
 * The change is a few maps u, and the particles' covariance is that of Σ_g x_g·(g·u) over them,
 * with x standard normal. Map s holds the modes s·d to s·d + d - 1 of an irrep of dimension d, one
 * on each row and times √(d/order), or mode s of a conjugate pair. @p changes is
 * [2][pb_model_change_count()][side][side][side] to start from, or NULL for faint random modes.
 * They stay within @p support [side][side][side], from 0 to 1, which must be symmetric.
 *
 * @p group is that of the irreps, or NULL for the model's own. It may be larger, as for a second
 * symmetry, and fails with ::PB_ERROR_MISMATCH unless it holds the model's.
 */
pb_status pb_model_with_modes(const pb_model *model, const pb_group *group /* or NULL */,
                              const int *counts, const float *support /* or NULL */,
                              const float *changes /* or NULL */, const pb_options *options,
                              pb_model **next);

/**
 * Makes a copy of @p model whose particles have or lack one change at each of its sites, by a
 * ::pb_prior. The @p n_elements listed @p elements are the subgroup that leaves the change
 * unchanged. The sites are its cosets, in the order of their first elements. A site's first element
 * rotates the change from site 0 to that site. The coset of g is the products
 * pb_group_product(group, g, h) with the listed h, and its first element is the least.
 *
 * @p changes is each half's map at site 0, [2][side][side][side], to start from. The change stays
 * within @p support. Its prior expects it to be no more than twice as strong as this start, so fit
 * its size with pb_model_tune() first.
 */
pb_status pb_model_with_sites(const pb_model *model, int prior, size_t n_elements,
                              const int *elements, const float *support /* or NULL */,
                              const float *changes, const pb_options *options, pb_model **next);

/** Frees a model. */
void pb_model_free(pb_model *model);

/** The entries of z: the rows of all modes, or the sites. */
size_t pb_model_state_count(const pb_model *model);

/** The maps of one half's change: 0 for rigid particles, and 1 for sites. */
size_t pb_model_change_count(const pb_model *model);

/** The doubles that pb_model_export() writes. */
size_t pb_model_export_size(const pb_model *model);

/** All that has been fitted, as a plain array to send or to store. Later releases will read it. */
pb_status pb_model_export(const pb_model *model, double *out, size_t out_len);

/**
 * Restores the model that was exported as exactly @p state_len doubles. @p model must have been
 * made with the same arguments, but for the maps to start from. To restore one with a change, first
 * import a rigid one, and give that the change. Fails with ::PB_ERROR_FORMAT or
 * ::PB_ERROR_MISMATCH.
 */
pb_status pb_model_import(const pb_model *model, const double *state, size_t state_len,
                          const pb_options *options, pb_model **next);

/**
 * Tests the *other* half's change on images of one @p half. For each image it gives the matrix M
 * and the vector b with which the log-likelihood of z is bᵀz - zᵀMz/2. For sites, z is the amounts
 * of the change less their mean. @p evidence is [n_images][states + 1][states]: the rows of M, and
 * then b. The rest is as for pb_pass_add().
 *
 * The corrections have a flat prior here, and the part of the change that a wrong pose could mimic
 * is left out. An image that cannot be used gives zeros.
 */
pb_status pb_model_evidence(const pb_model *model, int half, size_t n_images, const double *poses,
                            const float *filters /* or NULL */, const float *images,
                            const int *optics /* or NULL */,
                            const double *corrections /* or NULL */, const pb_options *options,
                            double *evidence, size_t evidence_len);

/**
 * Fits the size and the sign of a change at sites, and its law, to the @p evidence of n_images ≥ 1
 * good images, of both halves in any order. @p gains [n_images] gets each image's log-likelihood,
 * less that under rigid particles and less its share of Akaike's penalty. Priors can be compared by
 * their gains.
 */
pb_status pb_model_tune(const pb_model *model, size_t n_images, const double *evidence,
                        const pb_options *options, double *gains, size_t gains_len,
                        pb_model **next);

/** An accumulator of one model's log-likelihood and its gradient, over images. */
typedef struct pb_pass pb_pass;

/** Makes an empty accumulator. It keeps the threads and the memory cap of @p options. */
pb_status pb_pass_new(const pb_model *model, const pb_options *options, pb_pass **pass);

/** Frees an accumulator. */
void pb_pass_free(pb_pass *pass);

/**
 * Adds images of one @p half, 0 or 1: all of them, or on failure none. Give hundreds a call.
 * @p optics, @p weights ≥ 0 and @p corrections are [n_images], [n_images] and [n_images][7]. NULL
 * stands for the optics group 0, weights of 1, and no correction of the poses, with the model's
 * average contrast and B-factor.
 *
 * @p estimates is [n_images][::PB_ESTIMATE_STATES + states]. An image whose numbers overflow is
 * left out, and its ::PB_ESTIMATE_GOOD is 0.
 */
pb_status pb_pass_add(pb_pass *pass, int half, size_t n_images, const double *poses,
                      const float *filters /* or NULL */, const float *images,
                      const int *optics /* or NULL */, const double *weights /* or NULL */,
                      const double *corrections /* or NULL */, double *estimates /* or NULL */,
                      size_t estimates_len);

/** Adds the images of @p other. Fails with ::PB_ERROR_MISMATCH if its model differs. */
pb_status pb_pass_merge(pb_pass *pass, const pb_pass *other);

/** The doubles that pb_pass_export() writes. It does not depend on the number of images. */
size_t pb_pass_export_size(const pb_pass *pass);

/**
 * The sums as a plain array, to send or to store. Later releases will read it. All but its header
 * adds up over the images, so MPI may reduce that part, for import into an empty pass.
 */
pb_status pb_pass_export(const pb_pass *pass, double *out, size_t out_len);

/**
 * Adds the images of an exported state of exactly @p state_len doubles, as pb_pass_merge() does.
 * Fails with ::PB_ERROR_FORMAT or ::PB_ERROR_MISMATCH.
 */
pb_status pb_pass_import(pb_pass *pass, const double *state, size_t state_len);

/** The figures of a pass and its model. A shell is one cycle a box wide. */
typedef enum pb_figure {
    /** [2]: the log-likelihood less the penalties on the maps, and what the change adds to it. */
    PB_FIGURE_LIKELIHOOD = 0,
    /** [3]: the shares of good, unposed and contaminated images. */
    PB_FIGURE_CLASSES = 1,
    /**
     * [2][7]: each correction's prior standard deviation, and then the least standard error that a
     * typical image allows it (the Cramér-Rao bound).
     */
    PB_FIGURE_CORRECTIONS = 2,
    /**
     * [2][n_optics][n_frequencies]: a and b. The real and the imaginary part of a sample each have
     * the noise variance a + b·filter².
     */
    PB_FIGURE_NOISE = 3,
    /** [2][side/2 + 1]: by shell, the mean of PᵀP, and the power of a coefficient of the mean. */
    PB_FIGURE_SHELLS = 4,
    /**
     * [states][2], for sites: the chance that a site has the change, and then the correlation of
     * each other site with site 0. Each comes with its standard error.
     */
    PB_FIGURE_SITES = 5,
    /** [states + 1], for sites: the shares of the particles with 0, 1, 2... changes. */
    PB_FIGURE_COUNTS = 6
} pb_figure;

/** One ::pb_figure. */
pb_status pb_pass_figure(const pb_pass *pass, int figure, double *out, size_t out_len);

/** The maps of a pass and its model, for each half. */
typedef enum pb_maps {
    PB_MAPS_MEANS = 0,   /**< [2][side][side][side] */
    PB_MAPS_CHANGES = 1, /**< [2][pb_model_change_count()][side][side][side] */
    /** The same without the penalty, and for sites without the support: noisier, but unbiased. */
    PB_MAPS_UNPENALISED = 2
} pb_maps;

/** One kind of ::pb_maps. With NULL @p options it uses the threads of the accumulator. */
pb_status pb_pass_maps(const pb_pass *pass, int kind, const pb_options *options, float *out,
                       size_t out_len);

/** What a step fits besides the change. Add them up. */
typedef enum pb_step {
    /**
     * The means, the noise and the corrections' priors. Give the next pass the corrections that
     * this one estimated.
     */
    PB_STEP_MEAN = 1,
    /** The shares of the outliers, which start at 0. Wait until a change has had a few steps. */
    PB_STEP_OUTLIERS = 2,
    /**
     * For a change at sites that has converged: the halves exchange their changes. Later steps must
     * have `parts` 0, and fit only the size and the law. A change holds some noise of the images
     * that it was fitted to, so those images seem to have it too often. The other half's images do
     * not, so take the figures a few steps after this one.
     */
    PB_STEP_CROSS = 4
} pb_step;

/**
 * The next model, by one step of Fisher scoring. @p parts is a sum of ::pb_step. A @p length below
 * 1, and above 0, shortens the change's step, as after one that lowered the likelihood. Both
 * halves need images.
 */
pb_status pb_pass_step(const pb_pass *pass, int parts, double length, const pb_options *options,
                       pb_model **next);

/** @}
 * @defgroup tables Published tables
 * Xu and Doerschuk's `BasisCoeff_*.txt` files hold blocks of three lines: a degree l, an irrep
 * number p, and a matrix whose rows are functions on Y(l,m). Their functions span the same spaces
 * as this library's, with other copies and rows.
 *
 * The **table's order** of functions is that of its file: degree, p, copy, row. A conjugate pair,
 * such as T's E, stands there as two irreps with complex functions, so the coefficients on them are
 * complex. Such numbers are passed as a `real` and an `imaginary` array of the same shape.
 *
 * The format is for groups of rotations. One with mirrors fails with ::PB_ERROR_ARGUMENT.
 *
 * Nothing here depends on the host's locale.
 * @{ */

/** How the functions of one table relate to this library's. */
typedef struct pb_table pb_table;

/**
 * Reads the table at @p path, and matches each block with an irrep of @p group by its functions,
 * whatever its p. The text is UTF-8, UTF-16 or UTF-32, with any line ends. It may hold only some
 * irreps.
 * @p options set the memory cap and the progress callback.
 *
 * Fails with ::PB_ERROR_IO; with ::PB_ERROR_FORMAT if the text is malformed or cut short, or has an
 * entry longer than 1024 characters, braces deeper than two, a title or comment longer than 1 MiB,
 * or over 1000 title lines; and with ::PB_ERROR_MISMATCH if the table is of another group or frame.
 * The message names the file and the line.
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
 * and what pb_table_change_of_basis() rebuilds; -1 for NULL. A table past 1e-4 is refused.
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
                                   double *imaginary /* or NULL */, size_t part_len);

/**
 * Takes coefficients on the table's functions to coefficients on @p basis, which picks the degrees
 * and irreps. @p real and @p imaginary are [n_sets][size] in the table's order, and @p out is
 * [n_sets][size]. A NULL @p imaginary stands for zeros.
 *
 * The result is the real part of each expansion. Fails with ::PB_ERROR_MISMATCH if the basis is of
 * another group or frame, or has functions that the table lacks.
 */
pb_status pb_from_table(const pb_table *table, const pb_basis *basis, size_t n_sets,
                        const double *real, const double *imaginary /* or NULL */, double *out,
                        size_t out_len);

/**
 * The inverse of pb_from_table(). Each part has room for @p part_len doubles. @p imaginary may be
 * NULL unless the basis has functions of a conjugate pair.
 */
pb_status pb_to_table(const pb_table *table, const pb_basis *basis, size_t n_sets,
                      const double *coeffs, double *real, double *imaginary /* or NULL */,
                      size_t part_len);

/**
 * An output callback. It is given the next @p length bytes of some text, which is not
 * NUL-terminated. It returns 0 to go on, and anything else to end the call with ::PB_ERROR_IO.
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

#ifdef __GNUC__
#pragma GCC visibility pop
#endif

#ifdef __cplusplus
}
#endif

#endif
