//! The whole C API, name for name. `polybasis.h` documents it.
//!
//! Enums are plain integers here, because a later library may return values that these lack.
#![allow(missing_docs, non_camel_case_types)]

use std::marker::{PhantomData, PhantomPinned};
use std::os::raw::{c_char, c_int, c_void};

/// Keeps a handle from being made, moved or shared by safe code.
#[derive(Debug)]
#[repr(C)]
struct Opaque([u8; 0], PhantomData<(*mut u8, PhantomPinned)>);

// Generated from polybasis.h by examples/bindings/generate: do not edit.

pub const PB_MAX_AXIS_ORDER: c_int = 1000;
pub const PB_MAX_DEGREE: c_int = 4096;
pub const PB_ALL_IRREPS: c_int = -1;
pub const PB_MAX_BALL_RADIUS: c_int = 2048;
pub const PB_MAX_IMAGE_SIDE: c_int = 4096;
pub const PB_MAX_SLICED_MAPS: c_int = 4096;
pub const PB_MAX_MODEL_SIDE: c_int = 1024;
pub const PB_MAX_STATES: c_int = 1000;
pub const PB_MAX_ISING_SITES: c_int = 120;
pub const PB_CORRECTION_COUNT: c_int = 7;
pub const PB_PASS_HEADER_SIZE: c_int = 6;

pub type pb_status = c_int;
pub const PB_OK: pb_status = 0;
pub const PB_ERROR_ARGUMENT: pb_status = 1;
pub const PB_ERROR_SHORT_BUFFER: pb_status = 2;
pub const PB_ERROR_NOT_FINITE: pb_status = 3;
pub const PB_ERROR_NO_MEMORY: pb_status = 4;
pub const PB_ERROR_MEMORY_CAP: pb_status = 5;
pub const PB_ERROR_CANCELLED: pb_status = 6;
pub const PB_ERROR_THREAD: pb_status = 7;
pub const PB_ERROR_GROUP_NAME: pb_status = 8;
pub const PB_ERROR_NOT_ROTATION: pb_status = 9;
pub const PB_ERROR_NOT_GROUP: pb_status = 10;
pub const PB_ERROR_NOT_UNITARY: pb_status = 11;
pub const PB_ERROR_REDUCIBLE: pb_status = 12;
pub const PB_ERROR_COMPLEX_IRREP: pb_status = 13;
pub const PB_ERROR_PSEUDO_REAL: pb_status = 14;
pub const PB_ERROR_NOT_CLOSED: pb_status = 15;
pub const PB_ERROR_LAPACK: pb_status = 16;
pub const PB_ERROR_IO: pb_status = 17;
pub const PB_ERROR_FORMAT: pb_status = 18;
pub const PB_ERROR_MISMATCH: pb_status = 19;

pub type pb_harmonics = c_int;
pub const PB_HARMONICS_REAL: pb_harmonics = 0;
pub const PB_HARMONICS_COMPLEX: pb_harmonics = 1;

pub type pb_verdict = c_int;
pub const PB_VERDICT_HOLDS: pb_verdict = 0;
pub const PB_VERDICT_BROKEN: pb_verdict = 1;
pub const PB_VERDICT_ABSENT: pb_verdict = 2;
pub const PB_VERDICT_UNDECIDED: pb_verdict = 3;
pub const PB_VERDICT_ROUND: pb_verdict = 4;

pub type pb_measure = c_int;
pub const PB_MEASURE_CENTRE: pb_measure = 0;
pub const PB_MEASURE_PEAK: pb_measure = 1;
pub const PB_MEASURE_SCORE: pb_measure = 2;
pub const PB_MEASURE_SIGNIFICANCE: pb_measure = 3;
pub const PB_MEASURE_NOISE: pb_measure = 4;
pub const PB_MEASURE_ANGLE_ERROR: pb_measure = 5;
pub const PB_MEASURE_CENTRE_ERROR: pb_measure = 6;
pub const PB_MEASURE_HIDDEN: pb_measure = 7;
pub const PB_MEASURE_RADIUS: pb_measure = 8;
pub const PB_MEASURE_BAND_LIMIT: pb_measure = 9;
pub const PB_MEASURE_BOUND: pb_measure = 10;
pub const PB_MEASURE_BOUND_OF_DENSITY: pb_measure = 11;
pub const PB_MEASURE_BOUND_BAND_LIMIT: pb_measure = 12;
pub const PB_MEASURE_ANISOTROPY: pb_measure = 13;
pub const PB_MEASURE_EMPTY_DIRECTIONS: pb_measure = 14;

pub type pb_estimate = c_int;
pub const PB_ESTIMATE_CORRECTIONS: pb_estimate = 0;
pub const PB_ESTIMATE_GOOD: pb_estimate = 7;
pub const PB_ESTIMATE_CONTRAST: pb_estimate = 8;
pub const PB_ESTIMATE_STATES: pb_estimate = 9;

pub type pb_prior = c_int;
pub const PB_PRIOR_ONE_SITE: pb_prior = 0;
pub const PB_PRIOR_EACH_SITE: pb_prior = 1;

pub type pb_figure = c_int;
pub const PB_FIGURE_LIKELIHOOD: pb_figure = 0;
pub const PB_FIGURE_CLASSES: pb_figure = 1;
pub const PB_FIGURE_CORRECTIONS: pb_figure = 2;
pub const PB_FIGURE_NOISE: pb_figure = 3;
pub const PB_FIGURE_SHELLS: pb_figure = 4;
pub const PB_FIGURE_SITES: pb_figure = 5;
pub const PB_FIGURE_COUNTS: pb_figure = 6;

pub type pb_maps = c_int;
pub const PB_MAPS_MEANS: pb_maps = 0;
pub const PB_MAPS_CHANGES: pb_maps = 1;
pub const PB_MAPS_UNPENALISED: pb_maps = 2;

pub type pb_step = c_int;
pub const PB_STEP_MEAN: pb_step = 1;
pub const PB_STEP_OUTLIERS: pb_step = 2;
pub const PB_STEP_CROSS: pb_step = 4;

pub type pb_progress_fn =
    Option<unsafe extern "C" fn(fraction: f64, user_data: *mut c_void) -> c_int>;

pub type pb_output_fn = Option<
    unsafe extern "C" fn(text: *const c_char, length: usize, user_data: *mut c_void) -> c_int,
>;

#[derive(Debug)]
#[repr(C)]
pub struct pb_options(Opaque);

#[derive(Debug)]
#[repr(C)]
pub struct pb_group(Opaque);

#[derive(Debug)]
#[repr(C)]
pub struct pb_basis(Opaque);

#[derive(Debug)]
#[repr(C)]
pub struct pb_grid(Opaque);

#[derive(Debug)]
#[repr(C)]
pub struct pb_stats(Opaque);

#[derive(Debug)]
#[repr(C)]
pub struct pb_ball(Opaque);

#[derive(Debug)]
#[repr(C)]
pub struct pb_ball_stats(Opaque);

#[derive(Debug)]
#[repr(C)]
pub struct pb_symmetry(Opaque);

#[derive(Debug)]
#[repr(C)]
pub struct pb_slicer(Opaque);

#[derive(Debug)]
#[repr(C)]
pub struct pb_backprojection(Opaque);

#[derive(Debug)]
#[repr(C)]
pub struct pb_reconstruction(Opaque);

#[derive(Debug)]
#[repr(C)]
pub struct pb_model(Opaque);

#[derive(Debug)]
#[repr(C)]
pub struct pb_pass(Opaque);

#[derive(Debug)]
#[repr(C)]
pub struct pb_table(Opaque);

// Version and errors
extern "C" {
    pub fn pb_version() -> *const c_char;
    pub fn pb_last_error() -> *const c_char;
}

// Options
extern "C" {
    pub fn pb_options_new(options: *mut *mut pb_options) -> pb_status;
    pub fn pb_options_free(options: *mut pb_options);
    pub fn pb_options_set_threads(options: *mut pb_options, threads: c_int) -> pb_status;
    pub fn pb_options_set_memory_cap(options: *mut pb_options, bytes: usize) -> pb_status;
    pub fn pb_available_memory() -> usize;
    pub fn pb_available_processors() -> c_int;
    pub fn pb_options_set_progress(
        options: *mut pb_options,
        progress: pb_progress_fn,
        user_data: *mut c_void,
    ) -> pb_status;
    pub fn pb_set_cancel_flag(flag: *const c_int);
}

// Groups and frames
extern "C" {
    pub fn pb_group_new(name: *const c_char, group: *mut *mut pb_group) -> pb_status;
    pub fn pb_group_from_rotations(
        count: usize,
        matrices: *const f64,
        group: *mut *mut pb_group,
    ) -> pb_status;
    pub fn pb_group_from_matrices(
        count: usize,
        matrices: *const f64,
        group: *mut *mut pb_group,
    ) -> pb_status;
    pub fn pb_group_turn(
        group: *const pb_group,
        rotation: *const f64,
        turned: *mut *mut pb_group,
    ) -> pb_status;
    pub fn pb_group_free(group: *mut pb_group);
    pub fn pb_group_name(group: *const pb_group) -> *const c_char;
    pub fn pb_group_symbol(group: *const pb_group) -> *const c_char;
    pub fn pb_group_alias(group: *const pb_group, alias: c_int) -> *const c_char;
    pub fn pb_group_frame(group: *const pb_group, out: *mut f64, out_len: usize) -> pb_status;
    pub fn pb_frame_count() -> c_int;
    pub fn pb_frame_name(frame: c_int, alias: c_int) -> *const c_char;
    pub fn pb_group_order(group: *const pb_group) -> c_int;
    pub fn pb_group_has_mirrors(group: *const pb_group) -> c_int;
    pub fn pb_group_rotations(group: *const pb_group, out: *mut f64, out_len: usize) -> pb_status;
    pub fn pb_group_product(group: *const pb_group, left: c_int, right: c_int) -> c_int;
    pub fn pb_group_product_table(
        group: *const pb_group,
        out: *mut c_int,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_group_inverse(group: *const pb_group, element: c_int) -> c_int;
    pub fn pb_group_class_count(group: *const pb_group) -> c_int;
    pub fn pb_group_class_of(group: *const pb_group, element: c_int) -> c_int;
    pub fn pb_group_axis_count(group: *const pb_group) -> c_int;
    pub fn pb_group_axes(group: *const pb_group, out: *mut f64, out_len: usize) -> pb_status;
    pub fn pb_group_axis_order(group: *const pb_group, axis: c_int) -> c_int;
}

// Irreps
extern "C" {
    pub fn pb_irrep_count(group: *const pb_group) -> c_int;
    pub fn pb_irrep_dim(group: *const pb_group, irrep: c_int) -> c_int;
    pub fn pb_irrep_name(group: *const pb_group, irrep: c_int) -> *const c_char;
    pub fn pb_irrep_find(
        group: *const pb_group,
        name: *const c_char,
        irrep: *mut c_int,
    ) -> pb_status;
    pub fn pb_irrep_multiplicity(group: *const pb_group, irrep: c_int, degree: c_int) -> c_int;
    pub fn pb_real_irreps(
        group: *const pb_group,
        irrep: c_int,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_real_characters(
        group: *const pb_group,
        irrep: c_int,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_complex_irrep_count(group: *const pb_group) -> c_int;
    pub fn pb_complex_irrep_dim(group: *const pb_group, complex_irrep: c_int) -> c_int;
    pub fn pb_complex_irrep_name(group: *const pb_group, complex_irrep: c_int) -> *const c_char;
    pub fn pb_complex_irrep_parent(group: *const pb_group, complex_irrep: c_int) -> c_int;
    pub fn pb_complex_irrep_indicator(group: *const pb_group, complex_irrep: c_int) -> c_int;
    pub fn pb_complex_irreps(
        group: *const pb_group,
        complex_irrep: c_int,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_complex_characters(
        group: *const pb_group,
        complex_irrep: c_int,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
}

// Real forms of any irrep
extern "C" {
    pub fn pb_frobenius_schur(
        order: usize,
        dim: c_int,
        matrices: *const f64,
        indicator: *mut c_int,
    ) -> pb_status;
    pub fn pb_realify(
        order: usize,
        dim: c_int,
        matrices: *const f64,
        similarity: *mut f64,
        similarity_len: usize,
        real: *mut f64,
        real_len: usize,
    ) -> pb_status;
}

// Rotation matrices of the harmonics
extern "C" {
    pub fn pb_wigner_matrix(
        degree: c_int,
        rotation: *const f64,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
}

// The basis
extern "C" {
    pub fn pb_basis_new(
        group: *const pb_group,
        min_degree: c_int,
        max_degree: c_int,
        irrep: c_int,
        options: *const pb_options,
        basis: *mut *mut pb_basis,
    ) -> pb_status;
    pub fn pb_basis_bytes(
        group: *const pb_group,
        min_degree: c_int,
        max_degree: c_int,
        irrep: c_int,
        options: *const pb_options,
        bytes: *mut usize,
    ) -> pb_status;
    pub fn pb_basis_free(basis: *mut pb_basis);
    pub fn pb_basis_size(basis: *const pb_basis) -> usize;
    pub fn pb_basis_group(basis: *const pb_basis) -> *const pb_group;
    pub fn pb_basis_min_degree(basis: *const pb_basis) -> c_int;
    pub fn pb_basis_max_degree(basis: *const pb_basis) -> c_int;
    pub fn pb_basis_irrep(basis: *const pb_basis) -> c_int;
    pub fn pb_basis_isa(basis: *const pb_basis) -> *const c_char;
    pub fn pb_basis_count(basis: *const pb_basis, degree: c_int, irrep: c_int) -> usize;
    pub fn pb_basis_index(
        basis: *const pb_basis,
        degree: c_int,
        irrep: c_int,
        copy: c_int,
        row: c_int,
        index: *mut usize,
    ) -> pb_status;
    pub fn pb_basis_label(
        basis: *const pb_basis,
        index: usize,
        degree: *mut c_int,
        irrep: *mut c_int,
        copy: *mut c_int,
        row: *mut c_int,
    ) -> pb_status;
    pub fn pb_basis_labels(basis: *const pb_basis, out: *mut c_int, out_len: usize) -> pb_status;
    pub fn pb_basis_coeffs(
        basis: *const pb_basis,
        degree: c_int,
        irrep: c_int,
        harmonics: pb_harmonics,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_basis_complex_coeffs(
        basis: *const pb_basis,
        degree: c_int,
        complex_irrep: c_int,
        harmonics: pb_harmonics,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_basis_complex_size(basis: *const pb_basis, complex_irrep: c_int) -> usize;
    pub fn pb_basis_projector(
        basis: *const pb_basis,
        degree: c_int,
        irrep: c_int,
        row: c_int,
        column: c_int,
        harmonics: pb_harmonics,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
}

// Values at points
extern "C" {
    pub fn pb_eval(
        basis: *const pb_basis,
        n_points: usize,
        xyz: *const f64,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_eval_float(
        basis: *const pb_basis,
        n_points: usize,
        xyz: *const f64,
        out: *mut f32,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_eval_angles(
        basis: *const pb_basis,
        n_points: usize,
        theta_phi: *const f64,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_eval_complex(
        basis: *const pb_basis,
        complex_irrep: c_int,
        n_points: usize,
        xyz: *const f64,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_eval_gradient(
        basis: *const pb_basis,
        n_points: usize,
        xyz: *const f64,
        values: *mut f64,
        values_len: usize,
        gradients: *mut f64,
        gradients_len: usize,
    ) -> pb_status;
}

// Expansions
extern "C" {
    pub fn pb_harmonics_size(basis: *const pb_basis, harmonics: pb_harmonics) -> usize;
    pub fn pb_to_harmonics(
        basis: *const pb_basis,
        harmonics: pb_harmonics,
        n_sets: usize,
        coeffs: *const f64,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_from_harmonics(
        basis: *const pb_basis,
        harmonics: pb_harmonics,
        n_sets: usize,
        plain: *const f64,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_synthesize(
        basis: *const pb_basis,
        n_sets: usize,
        coeffs: *const f64,
        n_points: usize,
        xyz: *const f64,
        values: *mut f64,
        values_len: usize,
    ) -> pb_status;
    pub fn pb_synthesize_float(
        basis: *const pb_basis,
        n_sets: usize,
        coeffs: *const f64,
        n_points: usize,
        xyz: *const f64,
        values: *mut f32,
        values_len: usize,
    ) -> pb_status;
    pub fn pb_synthesize_gradient(
        basis: *const pb_basis,
        n_sets: usize,
        coeffs: *const f64,
        n_points: usize,
        xyz: *const f64,
        gradients: *mut f64,
        gradients_len: usize,
    ) -> pb_status;
    pub fn pb_synthesize_adjoint(
        basis: *const pb_basis,
        n_sets: usize,
        values: *const f64,
        n_points: usize,
        xyz: *const f64,
        weights: *const f64,
        coeffs: *mut f64,
        coeffs_len: usize,
    ) -> pb_status;
    pub fn pb_rotate(
        basis: *const pb_basis,
        rotation: *const f64,
        n_sets: usize,
        coeffs: *const f64,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_rotate_by_element(
        basis: *const pb_basis,
        element: c_int,
        n_sets: usize,
        coeffs: *const f64,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_power(
        basis: *const pb_basis,
        n_sets: usize,
        coeffs: *const f64,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_project(
        basis: *const pb_basis,
        irrep: c_int,
        n_sets: usize,
        coeffs: *const f64,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
}

// Transforms on a Gauss-Legendre grid
extern "C" {
    pub fn pb_grid_new(
        basis: *const pb_basis,
        n_theta: c_int,
        n_phi: c_int,
        options: *const pb_options,
        grid: *mut *mut pb_grid,
    ) -> pb_status;
    pub fn pb_grid_free(grid: *mut pb_grid);
    pub fn pb_grid_theta_count(grid: *const pb_grid) -> c_int;
    pub fn pb_grid_phi_count(grid: *const pb_grid) -> c_int;
    pub fn pb_grid_thetas(grid: *const pb_grid, out: *mut f64, out_len: usize) -> pb_status;
    pub fn pb_grid_points(grid: *const pb_grid, out: *mut f64, out_len: usize) -> pb_status;
    pub fn pb_grid_weights(grid: *const pb_grid, out: *mut f64, out_len: usize) -> pb_status;
    pub fn pb_grid_synthesize(
        grid: *const pb_grid,
        n_sets: usize,
        coeffs: *const f64,
        values: *mut f64,
        values_len: usize,
    ) -> pb_status;
    pub fn pb_grid_analyze(
        grid: *const pb_grid,
        n_sets: usize,
        values: *const f64,
        coeffs: *mut f64,
        coeffs_len: usize,
    ) -> pb_status;
}

// Symmetric statistics
extern "C" {
    pub fn pb_stats_new(
        basis: *const pb_basis,
        n_shells: usize,
        options: *const pb_options,
        stats: *mut *mut pb_stats,
    ) -> pb_status;
    pub fn pb_stats_free(stats: *mut pb_stats);
    pub fn pb_stats_add(stats: *mut pb_stats, n_samples: usize, coeffs: *const f64) -> pb_status;
    pub fn pb_stats_merge(stats: *mut pb_stats, other: *const pb_stats) -> pb_status;
    pub fn pb_stats_count(stats: *const pb_stats) -> usize;
    pub fn pb_stats_export_size(stats: *const pb_stats) -> usize;
    pub fn pb_stats_export(stats: *const pb_stats, out: *mut f64, out_len: usize) -> pb_status;
    pub fn pb_stats_import(stats: *mut pb_stats, state: *const f64, state_len: usize) -> pb_status;
    pub fn pb_stats_mean(stats: *const pb_stats, out: *mut f64, out_len: usize) -> pb_status;
    pub fn pb_stats_block_size(stats: *const pb_stats, irrep: c_int) -> usize;
    pub fn pb_stats_covariance(
        stats: *const pb_stats,
        irrep: c_int,
        symmetric: *mut f64,
        antisymmetric: *mut f64,
        block_len: usize,
    ) -> pb_status;
    pub fn pb_stats_variance(
        stats: *const pb_stats,
        n_points: usize,
        xyz: *const f64,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
}

// Density maps in the ball
extern "C" {
    pub fn pb_ball_new(
        basis: *const pb_basis,
        radius: f64,
        band_limit: f64,
        options: *const pb_options,
        ball: *mut *mut pb_ball,
    ) -> pb_status;
    pub fn pb_ball_free(ball: *mut pb_ball);
    pub fn pb_ball_basis(ball: *const pb_ball) -> *const pb_basis;
    pub fn pb_ball_radius(ball: *const pb_ball) -> f64;
    pub fn pb_ball_band_limit(ball: *const pb_ball) -> f64;
    pub fn pb_ball_size(ball: *const pb_ball) -> usize;
    pub fn pb_ball_radial_count(ball: *const pb_ball, degree: c_int) -> usize;
    pub fn pb_ball_zeros(
        ball: *const pb_ball,
        degree: c_int,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_ball_index(
        ball: *const pb_ball,
        degree: c_int,
        irrep: c_int,
        copy: c_int,
        row: c_int,
        radial: c_int,
        index: *mut usize,
    ) -> pb_status;
    pub fn pb_ball_label(
        ball: *const pb_ball,
        index: usize,
        degree: *mut c_int,
        irrep: *mut c_int,
        copy: *mut c_int,
        row: *mut c_int,
        radial: *mut c_int,
    ) -> pb_status;
    pub fn pb_ball_labels(ball: *const pb_ball, out: *mut c_int, out_len: usize) -> pb_status;
    pub fn pb_ball_eval_radial(
        ball: *const pb_ball,
        degree: c_int,
        n_radii: usize,
        radii: *const f64,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_ball_eval(
        ball: *const pb_ball,
        n_points: usize,
        xyz: *const f64,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_ball_analyze(
        ball: *const pb_ball,
        nx: usize,
        ny: usize,
        nz: usize,
        centre: *const f64,
        map: *const f32,
        options: *const pb_options,
        coeffs: *mut f64,
        coeffs_len: usize,
    ) -> pb_status;
    pub fn pb_ball_synthesize(
        ball: *const pb_ball,
        nx: usize,
        ny: usize,
        nz: usize,
        centre: *const f64,
        coeffs: *const f64,
        options: *const pb_options,
        map: *mut f32,
        map_len: usize,
    ) -> pb_status;
    pub fn pb_ball_convert(
        ball: *const pb_ball,
        target: *const pb_ball,
        n_sets: usize,
        coeffs: *const f64,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_ball_rotate(
        ball: *const pb_ball,
        rotation: *const f64,
        n_sets: usize,
        coeffs: *const f64,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_ball_project(
        ball: *const pb_ball,
        irrep: c_int,
        n_sets: usize,
        coeffs: *const f64,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_ball_shells(
        ball: *const pb_ball,
        coeffs: *const f64,
        n_radii: usize,
        radii: *const f64,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_ball_power(
        ball: *const pb_ball,
        n_sets: usize,
        coeffs: *const f64,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_ball_radial_power(
        ball: *const pb_ball,
        coeffs: *const f64,
        n_radii: usize,
        radii: *const f64,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_ball_shares(
        ball: *const pb_ball,
        n_sets: usize,
        coeffs: *const f64,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_ball_stats_new(
        ball: *const pb_ball,
        options: *const pb_options,
        stats: *mut *mut pb_ball_stats,
    ) -> pb_status;
    pub fn pb_ball_stats_free(stats: *mut pb_ball_stats);
    pub fn pb_ball_stats_add(
        stats: *mut pb_ball_stats,
        n_samples: usize,
        coeffs: *const f64,
        options: *const pb_options,
    ) -> pb_status;
    pub fn pb_ball_stats_merge(
        stats: *mut pb_ball_stats,
        other: *const pb_ball_stats,
        options: *const pb_options,
    ) -> pb_status;
    pub fn pb_ball_stats_count(stats: *const pb_ball_stats) -> usize;
    pub fn pb_ball_stats_export_size(stats: *const pb_ball_stats) -> usize;
    pub fn pb_ball_stats_export(
        stats: *const pb_ball_stats,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_ball_stats_import(
        stats: *mut pb_ball_stats,
        state: *const f64,
        state_len: usize,
        options: *const pb_options,
    ) -> pb_status;
    pub fn pb_ball_stats_mean(
        stats: *const pb_ball_stats,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_ball_stats_variance(
        stats: *const pb_ball_stats,
        nx: usize,
        ny: usize,
        nz: usize,
        centre: *const f64,
        options: *const pb_options,
        map: *mut f32,
        map_len: usize,
    ) -> pb_status;
}

// The symmetry of a map
extern "C" {
    pub fn pb_symmetry_find(
        nx: usize,
        ny: usize,
        nz: usize,
        centre: *const f64,
        map: *const f32,
        noise: *const f32,
        group: *const pb_group,
        keep_frame: c_int,
        radius: f64,
        band_limit: f64,
        options: *const pb_options,
        symmetry: *mut *mut pb_symmetry,
    ) -> pb_status;
    pub fn pb_symmetry_find_with_mirrors(
        nx: usize,
        ny: usize,
        nz: usize,
        centre: *const f64,
        map: *const f32,
        noise: *const f32,
        radius: f64,
        band_limit: f64,
        options: *const pb_options,
        symmetry: *mut *mut pb_symmetry,
    ) -> pb_status;
    pub fn pb_symmetry_free(symmetry: *mut pb_symmetry);
    pub fn pb_symmetry_count(symmetry: *const pb_symmetry) -> c_int;
    pub fn pb_symmetry_group(symmetry: *const pb_symmetry, finding: c_int) -> *const pb_group;
    pub fn pb_symmetry_subgroup(symmetry: *const pb_symmetry, finding: c_int) -> *const pb_group;
    pub fn pb_symmetry_verdict(symmetry: *const pb_symmetry, finding: c_int) -> c_int;
    pub fn pb_symmetry_measure(
        symmetry: *const pb_symmetry,
        finding: c_int,
        measure: pb_measure,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_map_move(
        nx: usize,
        ny: usize,
        nz: usize,
        centre: *const f64,
        map: *const f32,
        rotation: *const f64,
        side: usize,
        options: *const pb_options,
        out: *mut f32,
        out_len: usize,
    ) -> pb_status;
}

// Projection images
extern "C" {
    pub fn pb_slicer_new(
        side: usize,
        n_maps: usize,
        maps: *const f32,
        options: *const pb_options,
        slicer: *mut *mut pb_slicer,
    ) -> pb_status;
    pub fn pb_slicer_free(slicer: *mut pb_slicer);
    pub fn pb_slicer_apply(
        slicer: *const pb_slicer,
        n_images: usize,
        poses: *const f64,
        n_frequencies: usize,
        frequencies: *const f64,
        filters: *const f32,
        images: *mut f32,
        images_len: usize,
    ) -> pb_status;
    pub fn pb_backprojection_new(
        side: usize,
        n_maps: usize,
        options: *const pb_options,
        sums: *mut *mut pb_backprojection,
    ) -> pb_status;
    pub fn pb_backprojection_free(sums: *mut pb_backprojection);
    pub fn pb_backprojection_add(
        sums: *mut pb_backprojection,
        n_images: usize,
        poses: *const f64,
        n_frequencies: usize,
        frequencies: *const f64,
        filters: *const f32,
        images: *const f32,
    ) -> pb_status;
    pub fn pb_backprojection_maps(
        sums: *const pb_backprojection,
        options: *const pb_options,
        maps: *mut f32,
        maps_len: usize,
    ) -> pb_status;
    pub fn pb_backprojection_merge(
        sums: *mut pb_backprojection,
        other: *const pb_backprojection,
        options: *const pb_options,
    ) -> pb_status;
    pub fn pb_backprojection_export_size(sums: *const pb_backprojection) -> usize;
    pub fn pb_backprojection_export(
        sums: *const pb_backprojection,
        options: *const pb_options,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_backprojection_import(
        sums: *mut pb_backprojection,
        state: *const f64,
        state_len: usize,
    ) -> pb_status;
    pub fn pb_ctf(
        n_images: usize,
        parameters: *const f64,
        n_frequencies: usize,
        frequencies: *const f64,
        phases: *const f64,
        out: *mut f32,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_poses_from_euler(
        n_images: usize,
        angles: *const f64,
        origins: *const f64,
        poses: *mut f64,
        poses_len: usize,
    ) -> pb_status;
    pub fn pb_reconstruction_new(
        side: usize,
        options: *const pb_options,
        sums: *mut *mut pb_reconstruction,
    ) -> pb_status;
    pub fn pb_reconstruction_free(sums: *mut pb_reconstruction);
    pub fn pb_reconstruction_add(
        sums: *mut pb_reconstruction,
        n_images: usize,
        poses: *const f64,
        n_frequencies: usize,
        frequencies: *const f64,
        filters: *const f32,
        images: *const f32,
    ) -> pb_status;
    pub fn pb_reconstruction_size(side: usize) -> usize;
    pub fn pb_reconstruction_equations(
        sums: *mut pb_reconstruction,
        group: *const pb_group,
        options: *const pb_options,
        equations: *mut f32,
        equations_len: usize,
    ) -> pb_status;
    pub fn pb_reconstruct(
        side: usize,
        equations: *const f32,
        equations_len: usize,
        max_frequency: f64,
        options: *const pb_options,
        map: *mut f32,
        map_len: usize,
        weights: *mut f32,
        weights_len: usize,
    ) -> pb_status;
}

// Fitting what breaks the symmetry
extern "C" {
    pub fn pb_model_new(
        group: *const pb_group,
        side: usize,
        n_frequencies: usize,
        frequencies: *const f64,
        n_optics: usize,
        means: *const f32,
        options: *const pb_options,
        model: *mut *mut pb_model,
    ) -> pb_status;
    pub fn pb_model_with_modes(
        model: *const pb_model,
        group: *const pb_group,
        counts: *const c_int,
        support: *const f32,
        changes: *const f32,
        options: *const pb_options,
        next: *mut *mut pb_model,
    ) -> pb_status;
    pub fn pb_model_with_sites(
        model: *const pb_model,
        prior: c_int,
        n_elements: usize,
        elements: *const c_int,
        support: *const f32,
        changes: *const f32,
        options: *const pb_options,
        next: *mut *mut pb_model,
    ) -> pb_status;
    pub fn pb_model_free(model: *mut pb_model);
    pub fn pb_model_state_count(model: *const pb_model) -> usize;
    pub fn pb_model_change_count(model: *const pb_model) -> usize;
    pub fn pb_model_export_size(model: *const pb_model) -> usize;
    pub fn pb_model_export(model: *const pb_model, out: *mut f64, out_len: usize) -> pb_status;
    pub fn pb_model_import(
        model: *const pb_model,
        state: *const f64,
        state_len: usize,
        options: *const pb_options,
        next: *mut *mut pb_model,
    ) -> pb_status;
    pub fn pb_model_evidence(
        model: *const pb_model,
        half: c_int,
        n_images: usize,
        poses: *const f64,
        filters: *const f32,
        images: *const f32,
        optics: *const c_int,
        corrections: *const f64,
        options: *const pb_options,
        evidence: *mut f64,
        evidence_len: usize,
    ) -> pb_status;
    pub fn pb_model_tune(
        model: *const pb_model,
        n_images: usize,
        evidence: *const f64,
        options: *const pb_options,
        gains: *mut f64,
        gains_len: usize,
        next: *mut *mut pb_model,
    ) -> pb_status;
    pub fn pb_pass_new(
        model: *const pb_model,
        options: *const pb_options,
        pass: *mut *mut pb_pass,
    ) -> pb_status;
    pub fn pb_pass_free(pass: *mut pb_pass);
    pub fn pb_pass_add(
        pass: *mut pb_pass,
        half: c_int,
        n_images: usize,
        poses: *const f64,
        filters: *const f32,
        images: *const f32,
        optics: *const c_int,
        weights: *const f64,
        corrections: *const f64,
        estimates: *mut f64,
        estimates_len: usize,
    ) -> pb_status;
    pub fn pb_pass_merge(pass: *mut pb_pass, other: *const pb_pass) -> pb_status;
    pub fn pb_pass_export_size(pass: *const pb_pass) -> usize;
    pub fn pb_pass_export(pass: *const pb_pass, out: *mut f64, out_len: usize) -> pb_status;
    pub fn pb_pass_import(pass: *mut pb_pass, state: *const f64, state_len: usize) -> pb_status;
    pub fn pb_pass_figure(
        pass: *const pb_pass,
        figure: c_int,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_pass_maps(
        pass: *const pb_pass,
        kind: c_int,
        options: *const pb_options,
        out: *mut f32,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_pass_step(
        pass: *const pb_pass,
        parts: c_int,
        length: f64,
        options: *const pb_options,
        next: *mut *mut pb_model,
    ) -> pb_status;
}

// Published tables
extern "C" {
    pub fn pb_table_read(
        group: *const pb_group,
        path: *const c_char,
        options: *const pb_options,
        table: *mut *mut pb_table,
    ) -> pb_status;
    pub fn pb_table_parse(
        group: *const pb_group,
        length: usize,
        text: *const c_char,
        options: *const pb_options,
        table: *mut *mut pb_table,
    ) -> pb_status;
    pub fn pb_table_free(table: *mut pb_table);
    pub fn pb_table_min_degree(table: *const pb_table) -> c_int;
    pub fn pb_table_max_degree(table: *const pb_table) -> c_int;
    pub fn pb_table_irrep_number(table: *const pb_table, complex_irrep: c_int) -> c_int;
    pub fn pb_table_repair_count(table: *const pb_table) -> usize;
    pub fn pb_table_deviation(table: *const pb_table) -> f64;
    pub fn pb_table_change_of_basis(
        table: *const pb_table,
        degree: c_int,
        irrep: c_int,
        real: *mut f64,
        imaginary: *mut f64,
        part_len: usize,
    ) -> pb_status;
    pub fn pb_from_table(
        table: *const pb_table,
        basis: *const pb_basis,
        n_sets: usize,
        real: *const f64,
        imaginary: *const f64,
        out: *mut f64,
        out_len: usize,
    ) -> pb_status;
    pub fn pb_to_table(
        table: *const pb_table,
        basis: *const pb_basis,
        n_sets: usize,
        coeffs: *const f64,
        real: *mut f64,
        imaginary: *mut f64,
        part_len: usize,
    ) -> pb_status;
    pub fn pb_table_write(
        basis: *const pb_basis,
        complex_irrep: c_int,
        harmonics: pb_harmonics,
        output: pb_output_fn,
        user_data: *mut c_void,
    ) -> pb_status;
}

// End of the generated lines.
