/** @defgroup ball Density maps in the ball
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

/** The radius R. */
double pb_ball_radius(const pb_ball *ball);

/** The band limit that was asked for. */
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
pb_status pb_ball_label(const pb_ball *ball, size_t index, int *degree, int *irrep, int *copy,
                        int *row, int *radial);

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
                          const double *centre, const float *map, const pb_options *options,
                          double *coeffs, size_t coeffs_len);

/**
 * The @p map, [nz][ny][nx], of Σ coeffs[i]·ψ_i, with 0 outside the ball. This is the adjoint of
 * pb_ball_analyze(), and as accurate. A map whose values do not fit a float is refused.
 */
pb_status pb_ball_synthesize(const pb_ball *ball, size_t nx, size_t ny, size_t nz,
                             const double *centre, const double *coeffs, const pb_options *options,
                             float *map, size_t map_len);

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
 * all their copies under the group's rotations. Results need at least one sample.
 */
typedef struct pb_ball_stats pb_ball_stats;

/**
 * Makes an empty accumulator. A variance has twice the degree of its samples, so the ball may have
 * no function above degree ::PB_MAX_DEGREE / 2.
 */
pb_status pb_ball_stats_new(const pb_ball *ball, const pb_options *options, pb_ball_stats **stats);

/** Frees an accumulator. */
void pb_ball_stats_free(pb_ball_stats *stats);

/** Adds samples, [n_samples][size], as from pb_ball_analyze(). A failed call adds none. */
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
 * Adds the samples of an exported state, as pb_ball_stats_merge() does. Fails with
 * ::PB_ERROR_FORMAT or ::PB_ERROR_MISMATCH.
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
 */
pb_status pb_ball_stats_variance(const pb_ball_stats *stats, size_t nx, size_t ny, size_t nz,
                                 const double *centre, const pb_options *options, float *map,
                                 size_t map_len);

/** @} */
