"""
The whole C API, name for name. `polybasis.h` documents it.

Indices start at 0 here, and a C array `[a][b]` is a Julia array of size `(b, a)`.
"""
module LibPolybasis

using Libdl: dlopen

const library_name = Sys.isapple() ? "libpolybasis.1.dylib" : "libpolybasis.so.1"

# The path that @ccall loads. It is found at run time, and not when the package is precompiled.
libpolybasis::String = library_name

function __init__()
    global libpolybasis = library_path()
    dlopen(libpolybasis)
    return nothing
end

function library_path()
    chosen = get(ENV, "POLYBASIS_LIBRARY", "")
    isempty(chosen) || return chosen
    if Sys.which("pkg-config") !== nothing && success(`pkg-config --exists polybasis`)
        return joinpath(readchomp(`pkg-config --variable=libdir polybasis`), library_name)
    end
    return library_name
end

# Generated from polybasis.h by examples/bindings/generate: do not edit.

const PB_MAX_AXIS_ORDER = Cint(1000)
const PB_MAX_DEGREE = Cint(4096)
const PB_ALL_IRREPS = Cint(-1)
const PB_MAX_BALL_RADIUS = Cint(2048)
const PB_MAX_IMAGE_SIDE = Cint(4096)
const PB_MAX_SLICED_MAPS = Cint(4096)
const PB_MAX_MODEL_SIDE = Cint(1024)
const PB_MAX_STATES = Cint(1000)
const PB_MAX_ISING_SITES = Cint(120)
const PB_CORRECTION_COUNT = Cint(7)
const PB_PASS_HEADER_SIZE = Cint(6)

const pb_status = Cint
const PB_OK = pb_status(0)
const PB_ERROR_ARGUMENT = pb_status(1)
const PB_ERROR_SHORT_BUFFER = pb_status(2)
const PB_ERROR_NOT_FINITE = pb_status(3)
const PB_ERROR_NO_MEMORY = pb_status(4)
const PB_ERROR_MEMORY_CAP = pb_status(5)
const PB_ERROR_CANCELLED = pb_status(6)
const PB_ERROR_THREAD = pb_status(7)
const PB_ERROR_GROUP_NAME = pb_status(8)
const PB_ERROR_NOT_ROTATION = pb_status(9)
const PB_ERROR_NOT_GROUP = pb_status(10)
const PB_ERROR_NOT_UNITARY = pb_status(11)
const PB_ERROR_REDUCIBLE = pb_status(12)
const PB_ERROR_COMPLEX_IRREP = pb_status(13)
const PB_ERROR_PSEUDO_REAL = pb_status(14)
const PB_ERROR_NOT_CLOSED = pb_status(15)
const PB_ERROR_LAPACK = pb_status(16)
const PB_ERROR_IO = pb_status(17)
const PB_ERROR_FORMAT = pb_status(18)
const PB_ERROR_MISMATCH = pb_status(19)

const pb_harmonics = Cint
const PB_HARMONICS_REAL = pb_harmonics(0)
const PB_HARMONICS_COMPLEX = pb_harmonics(1)

const pb_verdict = Cint
const PB_VERDICT_HOLDS = pb_verdict(0)
const PB_VERDICT_BROKEN = pb_verdict(1)
const PB_VERDICT_ABSENT = pb_verdict(2)
const PB_VERDICT_UNDECIDED = pb_verdict(3)
const PB_VERDICT_ROUND = pb_verdict(4)

const pb_measure = Cint
const PB_MEASURE_CENTRE = pb_measure(0)
const PB_MEASURE_PEAK = pb_measure(1)
const PB_MEASURE_SCORE = pb_measure(2)
const PB_MEASURE_SIGNIFICANCE = pb_measure(3)
const PB_MEASURE_NOISE = pb_measure(4)
const PB_MEASURE_ANGLE_ERROR = pb_measure(5)
const PB_MEASURE_CENTRE_ERROR = pb_measure(6)
const PB_MEASURE_HIDDEN = pb_measure(7)
const PB_MEASURE_RADIUS = pb_measure(8)
const PB_MEASURE_BAND_LIMIT = pb_measure(9)
const PB_MEASURE_BOUND = pb_measure(10)
const PB_MEASURE_BOUND_OF_DENSITY = pb_measure(11)
const PB_MEASURE_BOUND_BAND_LIMIT = pb_measure(12)
const PB_MEASURE_ANISOTROPY = pb_measure(13)
const PB_MEASURE_EMPTY_DIRECTIONS = pb_measure(14)

const pb_estimate = Cint
const PB_ESTIMATE_CORRECTIONS = pb_estimate(0)
const PB_ESTIMATE_GOOD = pb_estimate(7)
const PB_ESTIMATE_CONTRAST = pb_estimate(8)
const PB_ESTIMATE_STATES = pb_estimate(9)

const pb_prior = Cint
const PB_PRIOR_ONE_SITE = pb_prior(0)
const PB_PRIOR_EACH_SITE = pb_prior(1)

const pb_figure = Cint
const PB_FIGURE_LIKELIHOOD = pb_figure(0)
const PB_FIGURE_CLASSES = pb_figure(1)
const PB_FIGURE_CORRECTIONS = pb_figure(2)
const PB_FIGURE_NOISE = pb_figure(3)
const PB_FIGURE_SHELLS = pb_figure(4)
const PB_FIGURE_SITES = pb_figure(5)
const PB_FIGURE_COUNTS = pb_figure(6)

const pb_maps = Cint
const PB_MAPS_MEANS = pb_maps(0)
const PB_MAPS_CHANGES = pb_maps(1)
const PB_MAPS_UNPENALISED = pb_maps(2)

const pb_step = Cint
const PB_STEP_MEAN = pb_step(1)
const PB_STEP_OUTLIERS = pb_step(2)
const PB_STEP_CROSS = pb_step(4)

mutable struct pb_options end
mutable struct pb_group end
mutable struct pb_basis end
mutable struct pb_grid end
mutable struct pb_stats end
mutable struct pb_ball end
mutable struct pb_ball_stats end
mutable struct pb_symmetry end
mutable struct pb_slicer end
mutable struct pb_backprojection end
mutable struct pb_reconstruction end
mutable struct pb_model end
mutable struct pb_pass end
mutable struct pb_table end

# Version and errors

function pb_version()
    return @ccall libpolybasis.pb_version()::Cstring
end

function pb_last_error()
    return @ccall libpolybasis.pb_last_error()::Cstring
end

# Options

function pb_options_new(options)
    return @ccall libpolybasis.pb_options_new(options::Ptr{Ptr{pb_options}})::pb_status
end

function pb_options_free(options)
    return @ccall libpolybasis.pb_options_free(options::Ptr{pb_options})::Cvoid
end

function pb_options_set_threads(options, threads)
    return @ccall libpolybasis.pb_options_set_threads(
        options::Ptr{pb_options},
        threads::Cint,
    )::pb_status
end

function pb_options_set_memory_cap(options, bytes)
    return @ccall libpolybasis.pb_options_set_memory_cap(
        options::Ptr{pb_options},
        bytes::Csize_t,
    )::pb_status
end

function pb_available_memory()
    return @ccall libpolybasis.pb_available_memory()::Csize_t
end

function pb_available_processors()
    return @ccall libpolybasis.pb_available_processors()::Cint
end

function pb_options_set_progress(options, progress, user_data)
    return @ccall libpolybasis.pb_options_set_progress(
        options::Ptr{pb_options},
        progress::Ptr{Cvoid},
        user_data::Ptr{Cvoid},
    )::pb_status
end

function pb_set_cancel_flag(flag)
    return @ccall libpolybasis.pb_set_cancel_flag(flag::Ptr{Cint})::Cvoid
end

# Groups and frames

function pb_group_new(name, group)
    return @ccall libpolybasis.pb_group_new(name::Cstring, group::Ptr{Ptr{pb_group}})::pb_status
end

function pb_group_from_rotations(count, matrices, group)
    return @ccall libpolybasis.pb_group_from_rotations(
        count::Csize_t,
        matrices::Ptr{Cdouble},
        group::Ptr{Ptr{pb_group}},
    )::pb_status
end

function pb_group_from_matrices(count, matrices, group)
    return @ccall libpolybasis.pb_group_from_matrices(
        count::Csize_t,
        matrices::Ptr{Cdouble},
        group::Ptr{Ptr{pb_group}},
    )::pb_status
end

function pb_group_turn(group, rotation, turned)
    return @ccall libpolybasis.pb_group_turn(
        group::Ptr{pb_group},
        rotation::Ptr{Cdouble},
        turned::Ptr{Ptr{pb_group}},
    )::pb_status
end

function pb_group_free(group)
    return @ccall libpolybasis.pb_group_free(group::Ptr{pb_group})::Cvoid
end

function pb_group_name(group)
    return @ccall libpolybasis.pb_group_name(group::Ptr{pb_group})::Cstring
end

function pb_group_symbol(group)
    return @ccall libpolybasis.pb_group_symbol(group::Ptr{pb_group})::Cstring
end

function pb_group_alias(group, alias)
    return @ccall libpolybasis.pb_group_alias(group::Ptr{pb_group}, alias::Cint)::Cstring
end

function pb_group_frame(group, out, out_len)
    return @ccall libpolybasis.pb_group_frame(
        group::Ptr{pb_group},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_frame_count()
    return @ccall libpolybasis.pb_frame_count()::Cint
end

function pb_frame_name(frame, alias)
    return @ccall libpolybasis.pb_frame_name(frame::Cint, alias::Cint)::Cstring
end

function pb_group_order(group)
    return @ccall libpolybasis.pb_group_order(group::Ptr{pb_group})::Cint
end

function pb_group_has_mirrors(group)
    return @ccall libpolybasis.pb_group_has_mirrors(group::Ptr{pb_group})::Cint
end

function pb_group_rotations(group, out, out_len)
    return @ccall libpolybasis.pb_group_rotations(
        group::Ptr{pb_group},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_group_product(group, left, right)
    return @ccall libpolybasis.pb_group_product(group::Ptr{pb_group}, left::Cint, right::Cint)::Cint
end

function pb_group_product_table(group, out, out_len)
    return @ccall libpolybasis.pb_group_product_table(
        group::Ptr{pb_group},
        out::Ptr{Cint},
        out_len::Csize_t,
    )::pb_status
end

function pb_group_inverse(group, element)
    return @ccall libpolybasis.pb_group_inverse(group::Ptr{pb_group}, element::Cint)::Cint
end

function pb_group_class_count(group)
    return @ccall libpolybasis.pb_group_class_count(group::Ptr{pb_group})::Cint
end

function pb_group_class_of(group, element)
    return @ccall libpolybasis.pb_group_class_of(group::Ptr{pb_group}, element::Cint)::Cint
end

function pb_group_axis_count(group)
    return @ccall libpolybasis.pb_group_axis_count(group::Ptr{pb_group})::Cint
end

function pb_group_axes(group, out, out_len)
    return @ccall libpolybasis.pb_group_axes(
        group::Ptr{pb_group},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_group_axis_order(group, axis)
    return @ccall libpolybasis.pb_group_axis_order(group::Ptr{pb_group}, axis::Cint)::Cint
end

# Irreps

function pb_irrep_count(group)
    return @ccall libpolybasis.pb_irrep_count(group::Ptr{pb_group})::Cint
end

function pb_irrep_dim(group, irrep)
    return @ccall libpolybasis.pb_irrep_dim(group::Ptr{pb_group}, irrep::Cint)::Cint
end

function pb_irrep_name(group, irrep)
    return @ccall libpolybasis.pb_irrep_name(group::Ptr{pb_group}, irrep::Cint)::Cstring
end

function pb_irrep_find(group, name, irrep)
    return @ccall libpolybasis.pb_irrep_find(
        group::Ptr{pb_group},
        name::Cstring,
        irrep::Ptr{Cint},
    )::pb_status
end

function pb_irrep_multiplicity(group, irrep, degree)
    return @ccall libpolybasis.pb_irrep_multiplicity(
        group::Ptr{pb_group},
        irrep::Cint,
        degree::Cint,
    )::Cint
end

function pb_real_irreps(group, irrep, out, out_len)
    return @ccall libpolybasis.pb_real_irreps(
        group::Ptr{pb_group},
        irrep::Cint,
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_real_characters(group, irrep, out, out_len)
    return @ccall libpolybasis.pb_real_characters(
        group::Ptr{pb_group},
        irrep::Cint,
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_complex_irrep_count(group)
    return @ccall libpolybasis.pb_complex_irrep_count(group::Ptr{pb_group})::Cint
end

function pb_complex_irrep_dim(group, complex_irrep)
    return @ccall libpolybasis.pb_complex_irrep_dim(group::Ptr{pb_group}, complex_irrep::Cint)::Cint
end

function pb_complex_irrep_name(group, complex_irrep)
    return @ccall libpolybasis.pb_complex_irrep_name(
        group::Ptr{pb_group},
        complex_irrep::Cint,
    )::Cstring
end

function pb_complex_irrep_parent(group, complex_irrep)
    return @ccall libpolybasis.pb_complex_irrep_parent(
        group::Ptr{pb_group},
        complex_irrep::Cint,
    )::Cint
end

function pb_complex_irrep_indicator(group, complex_irrep)
    return @ccall libpolybasis.pb_complex_irrep_indicator(
        group::Ptr{pb_group},
        complex_irrep::Cint,
    )::Cint
end

function pb_complex_irreps(group, complex_irrep, out, out_len)
    return @ccall libpolybasis.pb_complex_irreps(
        group::Ptr{pb_group},
        complex_irrep::Cint,
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_complex_characters(group, complex_irrep, out, out_len)
    return @ccall libpolybasis.pb_complex_characters(
        group::Ptr{pb_group},
        complex_irrep::Cint,
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

# Real forms of any irrep

function pb_frobenius_schur(order, dim, matrices, indicator)
    return @ccall libpolybasis.pb_frobenius_schur(
        order::Csize_t,
        dim::Cint,
        matrices::Ptr{Cdouble},
        indicator::Ptr{Cint},
    )::pb_status
end

function pb_realify(order, dim, matrices, similarity, similarity_len, real, real_len)
    return @ccall libpolybasis.pb_realify(
        order::Csize_t,
        dim::Cint,
        matrices::Ptr{Cdouble},
        similarity::Ptr{Cdouble},
        similarity_len::Csize_t,
        real::Ptr{Cdouble},
        real_len::Csize_t,
    )::pb_status
end

# Rotation matrices of the harmonics

function pb_wigner_matrix(degree, rotation, out, out_len)
    return @ccall libpolybasis.pb_wigner_matrix(
        degree::Cint,
        rotation::Ptr{Cdouble},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

# The basis

function pb_basis_new(group, min_degree, max_degree, irrep, options, basis)
    return @ccall libpolybasis.pb_basis_new(
        group::Ptr{pb_group},
        min_degree::Cint,
        max_degree::Cint,
        irrep::Cint,
        options::Ptr{pb_options},
        basis::Ptr{Ptr{pb_basis}},
    )::pb_status
end

function pb_basis_bytes(group, min_degree, max_degree, irrep, options, bytes)
    return @ccall libpolybasis.pb_basis_bytes(
        group::Ptr{pb_group},
        min_degree::Cint,
        max_degree::Cint,
        irrep::Cint,
        options::Ptr{pb_options},
        bytes::Ptr{Csize_t},
    )::pb_status
end

function pb_basis_free(basis)
    return @ccall libpolybasis.pb_basis_free(basis::Ptr{pb_basis})::Cvoid
end

function pb_basis_size(basis)
    return @ccall libpolybasis.pb_basis_size(basis::Ptr{pb_basis})::Csize_t
end

function pb_basis_group(basis)
    return @ccall libpolybasis.pb_basis_group(basis::Ptr{pb_basis})::Ptr{pb_group}
end

function pb_basis_min_degree(basis)
    return @ccall libpolybasis.pb_basis_min_degree(basis::Ptr{pb_basis})::Cint
end

function pb_basis_max_degree(basis)
    return @ccall libpolybasis.pb_basis_max_degree(basis::Ptr{pb_basis})::Cint
end

function pb_basis_irrep(basis)
    return @ccall libpolybasis.pb_basis_irrep(basis::Ptr{pb_basis})::Cint
end

function pb_basis_isa(basis)
    return @ccall libpolybasis.pb_basis_isa(basis::Ptr{pb_basis})::Cstring
end

function pb_basis_count(basis, degree, irrep)
    return @ccall libpolybasis.pb_basis_count(
        basis::Ptr{pb_basis},
        degree::Cint,
        irrep::Cint,
    )::Csize_t
end

function pb_basis_index(basis, degree, irrep, copy, row, index)
    return @ccall libpolybasis.pb_basis_index(
        basis::Ptr{pb_basis},
        degree::Cint,
        irrep::Cint,
        copy::Cint,
        row::Cint,
        index::Ptr{Csize_t},
    )::pb_status
end

function pb_basis_label(basis, index, degree, irrep, copy, row)
    return @ccall libpolybasis.pb_basis_label(
        basis::Ptr{pb_basis},
        index::Csize_t,
        degree::Ptr{Cint},
        irrep::Ptr{Cint},
        copy::Ptr{Cint},
        row::Ptr{Cint},
    )::pb_status
end

function pb_basis_labels(basis, out, out_len)
    return @ccall libpolybasis.pb_basis_labels(
        basis::Ptr{pb_basis},
        out::Ptr{Cint},
        out_len::Csize_t,
    )::pb_status
end

function pb_basis_coeffs(basis, degree, irrep, harmonics, out, out_len)
    return @ccall libpolybasis.pb_basis_coeffs(
        basis::Ptr{pb_basis},
        degree::Cint,
        irrep::Cint,
        harmonics::pb_harmonics,
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_basis_complex_coeffs(basis, degree, complex_irrep, harmonics, out, out_len)
    return @ccall libpolybasis.pb_basis_complex_coeffs(
        basis::Ptr{pb_basis},
        degree::Cint,
        complex_irrep::Cint,
        harmonics::pb_harmonics,
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_basis_complex_size(basis, complex_irrep)
    return @ccall libpolybasis.pb_basis_complex_size(
        basis::Ptr{pb_basis},
        complex_irrep::Cint,
    )::Csize_t
end

function pb_basis_projector(basis, degree, irrep, row, column, harmonics, out, out_len)
    return @ccall libpolybasis.pb_basis_projector(
        basis::Ptr{pb_basis},
        degree::Cint,
        irrep::Cint,
        row::Cint,
        column::Cint,
        harmonics::pb_harmonics,
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

# Values at points

function pb_eval(basis, n_points, xyz, out, out_len)
    return @ccall libpolybasis.pb_eval(
        basis::Ptr{pb_basis},
        n_points::Csize_t,
        xyz::Ptr{Cdouble},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_eval_float(basis, n_points, xyz, out, out_len)
    return @ccall libpolybasis.pb_eval_float(
        basis::Ptr{pb_basis},
        n_points::Csize_t,
        xyz::Ptr{Cdouble},
        out::Ptr{Cfloat},
        out_len::Csize_t,
    )::pb_status
end

function pb_eval_angles(basis, n_points, theta_phi, out, out_len)
    return @ccall libpolybasis.pb_eval_angles(
        basis::Ptr{pb_basis},
        n_points::Csize_t,
        theta_phi::Ptr{Cdouble},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_eval_complex(basis, complex_irrep, n_points, xyz, out, out_len)
    return @ccall libpolybasis.pb_eval_complex(
        basis::Ptr{pb_basis},
        complex_irrep::Cint,
        n_points::Csize_t,
        xyz::Ptr{Cdouble},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_eval_gradient(basis, n_points, xyz, values, values_len, gradients, gradients_len)
    return @ccall libpolybasis.pb_eval_gradient(
        basis::Ptr{pb_basis},
        n_points::Csize_t,
        xyz::Ptr{Cdouble},
        values::Ptr{Cdouble},
        values_len::Csize_t,
        gradients::Ptr{Cdouble},
        gradients_len::Csize_t,
    )::pb_status
end

# Expansions

function pb_harmonics_size(basis, harmonics)
    return @ccall libpolybasis.pb_harmonics_size(
        basis::Ptr{pb_basis},
        harmonics::pb_harmonics,
    )::Csize_t
end

function pb_to_harmonics(basis, harmonics, n_sets, coeffs, out, out_len)
    return @ccall libpolybasis.pb_to_harmonics(
        basis::Ptr{pb_basis},
        harmonics::pb_harmonics,
        n_sets::Csize_t,
        coeffs::Ptr{Cdouble},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_from_harmonics(basis, harmonics, n_sets, plain, out, out_len)
    return @ccall libpolybasis.pb_from_harmonics(
        basis::Ptr{pb_basis},
        harmonics::pb_harmonics,
        n_sets::Csize_t,
        plain::Ptr{Cdouble},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_synthesize(basis, n_sets, coeffs, n_points, xyz, values, values_len)
    return @ccall libpolybasis.pb_synthesize(
        basis::Ptr{pb_basis},
        n_sets::Csize_t,
        coeffs::Ptr{Cdouble},
        n_points::Csize_t,
        xyz::Ptr{Cdouble},
        values::Ptr{Cdouble},
        values_len::Csize_t,
    )::pb_status
end

function pb_synthesize_float(basis, n_sets, coeffs, n_points, xyz, values, values_len)
    return @ccall libpolybasis.pb_synthesize_float(
        basis::Ptr{pb_basis},
        n_sets::Csize_t,
        coeffs::Ptr{Cdouble},
        n_points::Csize_t,
        xyz::Ptr{Cdouble},
        values::Ptr{Cfloat},
        values_len::Csize_t,
    )::pb_status
end

function pb_synthesize_gradient(basis, n_sets, coeffs, n_points, xyz, gradients, gradients_len)
    return @ccall libpolybasis.pb_synthesize_gradient(
        basis::Ptr{pb_basis},
        n_sets::Csize_t,
        coeffs::Ptr{Cdouble},
        n_points::Csize_t,
        xyz::Ptr{Cdouble},
        gradients::Ptr{Cdouble},
        gradients_len::Csize_t,
    )::pb_status
end

function pb_synthesize_adjoint(basis, n_sets, values, n_points, xyz, weights, coeffs, coeffs_len)
    return @ccall libpolybasis.pb_synthesize_adjoint(
        basis::Ptr{pb_basis},
        n_sets::Csize_t,
        values::Ptr{Cdouble},
        n_points::Csize_t,
        xyz::Ptr{Cdouble},
        weights::Ptr{Cdouble},
        coeffs::Ptr{Cdouble},
        coeffs_len::Csize_t,
    )::pb_status
end

function pb_rotate(basis, rotation, n_sets, coeffs, out, out_len)
    return @ccall libpolybasis.pb_rotate(
        basis::Ptr{pb_basis},
        rotation::Ptr{Cdouble},
        n_sets::Csize_t,
        coeffs::Ptr{Cdouble},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_rotate_by_element(basis, element, n_sets, coeffs, out, out_len)
    return @ccall libpolybasis.pb_rotate_by_element(
        basis::Ptr{pb_basis},
        element::Cint,
        n_sets::Csize_t,
        coeffs::Ptr{Cdouble},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_power(basis, n_sets, coeffs, out, out_len)
    return @ccall libpolybasis.pb_power(
        basis::Ptr{pb_basis},
        n_sets::Csize_t,
        coeffs::Ptr{Cdouble},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_project(basis, irrep, n_sets, coeffs, out, out_len)
    return @ccall libpolybasis.pb_project(
        basis::Ptr{pb_basis},
        irrep::Cint,
        n_sets::Csize_t,
        coeffs::Ptr{Cdouble},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

# Transforms on a Gauss-Legendre grid

function pb_grid_new(basis, n_theta, n_phi, options, grid)
    return @ccall libpolybasis.pb_grid_new(
        basis::Ptr{pb_basis},
        n_theta::Cint,
        n_phi::Cint,
        options::Ptr{pb_options},
        grid::Ptr{Ptr{pb_grid}},
    )::pb_status
end

function pb_grid_free(grid)
    return @ccall libpolybasis.pb_grid_free(grid::Ptr{pb_grid})::Cvoid
end

function pb_grid_theta_count(grid)
    return @ccall libpolybasis.pb_grid_theta_count(grid::Ptr{pb_grid})::Cint
end

function pb_grid_phi_count(grid)
    return @ccall libpolybasis.pb_grid_phi_count(grid::Ptr{pb_grid})::Cint
end

function pb_grid_thetas(grid, out, out_len)
    return @ccall libpolybasis.pb_grid_thetas(
        grid::Ptr{pb_grid},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_grid_points(grid, out, out_len)
    return @ccall libpolybasis.pb_grid_points(
        grid::Ptr{pb_grid},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_grid_weights(grid, out, out_len)
    return @ccall libpolybasis.pb_grid_weights(
        grid::Ptr{pb_grid},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_grid_synthesize(grid, n_sets, coeffs, values, values_len)
    return @ccall libpolybasis.pb_grid_synthesize(
        grid::Ptr{pb_grid},
        n_sets::Csize_t,
        coeffs::Ptr{Cdouble},
        values::Ptr{Cdouble},
        values_len::Csize_t,
    )::pb_status
end

function pb_grid_analyze(grid, n_sets, values, coeffs, coeffs_len)
    return @ccall libpolybasis.pb_grid_analyze(
        grid::Ptr{pb_grid},
        n_sets::Csize_t,
        values::Ptr{Cdouble},
        coeffs::Ptr{Cdouble},
        coeffs_len::Csize_t,
    )::pb_status
end

# Symmetric statistics

function pb_stats_new(basis, n_shells, options, stats)
    return @ccall libpolybasis.pb_stats_new(
        basis::Ptr{pb_basis},
        n_shells::Csize_t,
        options::Ptr{pb_options},
        stats::Ptr{Ptr{pb_stats}},
    )::pb_status
end

function pb_stats_free(stats)
    return @ccall libpolybasis.pb_stats_free(stats::Ptr{pb_stats})::Cvoid
end

function pb_stats_add(stats, n_samples, coeffs)
    return @ccall libpolybasis.pb_stats_add(
        stats::Ptr{pb_stats},
        n_samples::Csize_t,
        coeffs::Ptr{Cdouble},
    )::pb_status
end

function pb_stats_merge(stats, other)
    return @ccall libpolybasis.pb_stats_merge(stats::Ptr{pb_stats}, other::Ptr{pb_stats})::pb_status
end

function pb_stats_count(stats)
    return @ccall libpolybasis.pb_stats_count(stats::Ptr{pb_stats})::Csize_t
end

function pb_stats_export_size(stats)
    return @ccall libpolybasis.pb_stats_export_size(stats::Ptr{pb_stats})::Csize_t
end

function pb_stats_export(stats, out, out_len)
    return @ccall libpolybasis.pb_stats_export(
        stats::Ptr{pb_stats},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_stats_import(stats, state, state_len)
    return @ccall libpolybasis.pb_stats_import(
        stats::Ptr{pb_stats},
        state::Ptr{Cdouble},
        state_len::Csize_t,
    )::pb_status
end

function pb_stats_mean(stats, out, out_len)
    return @ccall libpolybasis.pb_stats_mean(
        stats::Ptr{pb_stats},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_stats_block_size(stats, irrep)
    return @ccall libpolybasis.pb_stats_block_size(stats::Ptr{pb_stats}, irrep::Cint)::Csize_t
end

function pb_stats_covariance(stats, irrep, symmetric, antisymmetric, block_len)
    return @ccall libpolybasis.pb_stats_covariance(
        stats::Ptr{pb_stats},
        irrep::Cint,
        symmetric::Ptr{Cdouble},
        antisymmetric::Ptr{Cdouble},
        block_len::Csize_t,
    )::pb_status
end

function pb_stats_variance(stats, n_points, xyz, out, out_len)
    return @ccall libpolybasis.pb_stats_variance(
        stats::Ptr{pb_stats},
        n_points::Csize_t,
        xyz::Ptr{Cdouble},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

# Density maps in the ball

function pb_ball_new(basis, radius, band_limit, options, ball)
    return @ccall libpolybasis.pb_ball_new(
        basis::Ptr{pb_basis},
        radius::Cdouble,
        band_limit::Cdouble,
        options::Ptr{pb_options},
        ball::Ptr{Ptr{pb_ball}},
    )::pb_status
end

function pb_ball_free(ball)
    return @ccall libpolybasis.pb_ball_free(ball::Ptr{pb_ball})::Cvoid
end

function pb_ball_basis(ball)
    return @ccall libpolybasis.pb_ball_basis(ball::Ptr{pb_ball})::Ptr{pb_basis}
end

function pb_ball_radius(ball)
    return @ccall libpolybasis.pb_ball_radius(ball::Ptr{pb_ball})::Cdouble
end

function pb_ball_band_limit(ball)
    return @ccall libpolybasis.pb_ball_band_limit(ball::Ptr{pb_ball})::Cdouble
end

function pb_ball_size(ball)
    return @ccall libpolybasis.pb_ball_size(ball::Ptr{pb_ball})::Csize_t
end

function pb_ball_radial_count(ball, degree)
    return @ccall libpolybasis.pb_ball_radial_count(ball::Ptr{pb_ball}, degree::Cint)::Csize_t
end

function pb_ball_zeros(ball, degree, out, out_len)
    return @ccall libpolybasis.pb_ball_zeros(
        ball::Ptr{pb_ball},
        degree::Cint,
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_ball_index(ball, degree, irrep, copy, row, radial, index)
    return @ccall libpolybasis.pb_ball_index(
        ball::Ptr{pb_ball},
        degree::Cint,
        irrep::Cint,
        copy::Cint,
        row::Cint,
        radial::Cint,
        index::Ptr{Csize_t},
    )::pb_status
end

function pb_ball_label(ball, index, degree, irrep, copy, row, radial)
    return @ccall libpolybasis.pb_ball_label(
        ball::Ptr{pb_ball},
        index::Csize_t,
        degree::Ptr{Cint},
        irrep::Ptr{Cint},
        copy::Ptr{Cint},
        row::Ptr{Cint},
        radial::Ptr{Cint},
    )::pb_status
end

function pb_ball_labels(ball, out, out_len)
    return @ccall libpolybasis.pb_ball_labels(
        ball::Ptr{pb_ball},
        out::Ptr{Cint},
        out_len::Csize_t,
    )::pb_status
end

function pb_ball_eval_radial(ball, degree, n_radii, radii, out, out_len)
    return @ccall libpolybasis.pb_ball_eval_radial(
        ball::Ptr{pb_ball},
        degree::Cint,
        n_radii::Csize_t,
        radii::Ptr{Cdouble},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_ball_eval(ball, n_points, xyz, out, out_len)
    return @ccall libpolybasis.pb_ball_eval(
        ball::Ptr{pb_ball},
        n_points::Csize_t,
        xyz::Ptr{Cdouble},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_ball_analyze(ball, nx, ny, nz, centre, map, options, coeffs, coeffs_len)
    return @ccall libpolybasis.pb_ball_analyze(
        ball::Ptr{pb_ball},
        nx::Csize_t,
        ny::Csize_t,
        nz::Csize_t,
        centre::Ptr{Cdouble},
        map::Ptr{Cfloat},
        options::Ptr{pb_options},
        coeffs::Ptr{Cdouble},
        coeffs_len::Csize_t,
    )::pb_status
end

function pb_ball_synthesize(ball, nx, ny, nz, centre, coeffs, options, map, map_len)
    return @ccall libpolybasis.pb_ball_synthesize(
        ball::Ptr{pb_ball},
        nx::Csize_t,
        ny::Csize_t,
        nz::Csize_t,
        centre::Ptr{Cdouble},
        coeffs::Ptr{Cdouble},
        options::Ptr{pb_options},
        map::Ptr{Cfloat},
        map_len::Csize_t,
    )::pb_status
end

function pb_ball_convert(ball, target, n_sets, coeffs, out, out_len)
    return @ccall libpolybasis.pb_ball_convert(
        ball::Ptr{pb_ball},
        target::Ptr{pb_ball},
        n_sets::Csize_t,
        coeffs::Ptr{Cdouble},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_ball_rotate(ball, rotation, n_sets, coeffs, out, out_len)
    return @ccall libpolybasis.pb_ball_rotate(
        ball::Ptr{pb_ball},
        rotation::Ptr{Cdouble},
        n_sets::Csize_t,
        coeffs::Ptr{Cdouble},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_ball_project(ball, irrep, n_sets, coeffs, out, out_len)
    return @ccall libpolybasis.pb_ball_project(
        ball::Ptr{pb_ball},
        irrep::Cint,
        n_sets::Csize_t,
        coeffs::Ptr{Cdouble},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_ball_shells(ball, coeffs, n_radii, radii, out, out_len)
    return @ccall libpolybasis.pb_ball_shells(
        ball::Ptr{pb_ball},
        coeffs::Ptr{Cdouble},
        n_radii::Csize_t,
        radii::Ptr{Cdouble},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_ball_power(ball, n_sets, coeffs, out, out_len)
    return @ccall libpolybasis.pb_ball_power(
        ball::Ptr{pb_ball},
        n_sets::Csize_t,
        coeffs::Ptr{Cdouble},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_ball_radial_power(ball, coeffs, n_radii, radii, out, out_len)
    return @ccall libpolybasis.pb_ball_radial_power(
        ball::Ptr{pb_ball},
        coeffs::Ptr{Cdouble},
        n_radii::Csize_t,
        radii::Ptr{Cdouble},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_ball_shares(ball, n_sets, coeffs, out, out_len)
    return @ccall libpolybasis.pb_ball_shares(
        ball::Ptr{pb_ball},
        n_sets::Csize_t,
        coeffs::Ptr{Cdouble},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_ball_stats_new(ball, options, stats)
    return @ccall libpolybasis.pb_ball_stats_new(
        ball::Ptr{pb_ball},
        options::Ptr{pb_options},
        stats::Ptr{Ptr{pb_ball_stats}},
    )::pb_status
end

function pb_ball_stats_free(stats)
    return @ccall libpolybasis.pb_ball_stats_free(stats::Ptr{pb_ball_stats})::Cvoid
end

function pb_ball_stats_add(stats, n_samples, coeffs, options)
    return @ccall libpolybasis.pb_ball_stats_add(
        stats::Ptr{pb_ball_stats},
        n_samples::Csize_t,
        coeffs::Ptr{Cdouble},
        options::Ptr{pb_options},
    )::pb_status
end

function pb_ball_stats_merge(stats, other, options)
    return @ccall libpolybasis.pb_ball_stats_merge(
        stats::Ptr{pb_ball_stats},
        other::Ptr{pb_ball_stats},
        options::Ptr{pb_options},
    )::pb_status
end

function pb_ball_stats_count(stats)
    return @ccall libpolybasis.pb_ball_stats_count(stats::Ptr{pb_ball_stats})::Csize_t
end

function pb_ball_stats_export_size(stats)
    return @ccall libpolybasis.pb_ball_stats_export_size(stats::Ptr{pb_ball_stats})::Csize_t
end

function pb_ball_stats_export(stats, out, out_len)
    return @ccall libpolybasis.pb_ball_stats_export(
        stats::Ptr{pb_ball_stats},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_ball_stats_import(stats, state, state_len, options)
    return @ccall libpolybasis.pb_ball_stats_import(
        stats::Ptr{pb_ball_stats},
        state::Ptr{Cdouble},
        state_len::Csize_t,
        options::Ptr{pb_options},
    )::pb_status
end

function pb_ball_stats_mean(stats, out, out_len)
    return @ccall libpolybasis.pb_ball_stats_mean(
        stats::Ptr{pb_ball_stats},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_ball_stats_variance(stats, nx, ny, nz, centre, options, map, map_len)
    return @ccall libpolybasis.pb_ball_stats_variance(
        stats::Ptr{pb_ball_stats},
        nx::Csize_t,
        ny::Csize_t,
        nz::Csize_t,
        centre::Ptr{Cdouble},
        options::Ptr{pb_options},
        map::Ptr{Cfloat},
        map_len::Csize_t,
    )::pb_status
end

# The symmetry of a map

function pb_symmetry_find(
    nx,
    ny,
    nz,
    centre,
    map,
    noise,
    group,
    keep_frame,
    radius,
    band_limit,
    options,
    symmetry,
)
    return @ccall libpolybasis.pb_symmetry_find(
        nx::Csize_t,
        ny::Csize_t,
        nz::Csize_t,
        centre::Ptr{Cdouble},
        map::Ptr{Cfloat},
        noise::Ptr{Cfloat},
        group::Ptr{pb_group},
        keep_frame::Cint,
        radius::Cdouble,
        band_limit::Cdouble,
        options::Ptr{pb_options},
        symmetry::Ptr{Ptr{pb_symmetry}},
    )::pb_status
end

function pb_symmetry_find_with_mirrors(
    nx,
    ny,
    nz,
    centre,
    map,
    noise,
    radius,
    band_limit,
    options,
    symmetry,
)
    return @ccall libpolybasis.pb_symmetry_find_with_mirrors(
        nx::Csize_t,
        ny::Csize_t,
        nz::Csize_t,
        centre::Ptr{Cdouble},
        map::Ptr{Cfloat},
        noise::Ptr{Cfloat},
        radius::Cdouble,
        band_limit::Cdouble,
        options::Ptr{pb_options},
        symmetry::Ptr{Ptr{pb_symmetry}},
    )::pb_status
end

function pb_symmetry_free(symmetry)
    return @ccall libpolybasis.pb_symmetry_free(symmetry::Ptr{pb_symmetry})::Cvoid
end

function pb_symmetry_count(symmetry)
    return @ccall libpolybasis.pb_symmetry_count(symmetry::Ptr{pb_symmetry})::Cint
end

function pb_symmetry_group(symmetry, finding)
    return @ccall libpolybasis.pb_symmetry_group(
        symmetry::Ptr{pb_symmetry},
        finding::Cint,
    )::Ptr{pb_group}
end

function pb_symmetry_subgroup(symmetry, finding)
    return @ccall libpolybasis.pb_symmetry_subgroup(
        symmetry::Ptr{pb_symmetry},
        finding::Cint,
    )::Ptr{pb_group}
end

function pb_symmetry_verdict(symmetry, finding)
    return @ccall libpolybasis.pb_symmetry_verdict(symmetry::Ptr{pb_symmetry}, finding::Cint)::Cint
end

function pb_symmetry_measure(symmetry, finding, measure, out, out_len)
    return @ccall libpolybasis.pb_symmetry_measure(
        symmetry::Ptr{pb_symmetry},
        finding::Cint,
        measure::pb_measure,
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_map_move(nx, ny, nz, centre, map, rotation, side, options, out, out_len)
    return @ccall libpolybasis.pb_map_move(
        nx::Csize_t,
        ny::Csize_t,
        nz::Csize_t,
        centre::Ptr{Cdouble},
        map::Ptr{Cfloat},
        rotation::Ptr{Cdouble},
        side::Csize_t,
        options::Ptr{pb_options},
        out::Ptr{Cfloat},
        out_len::Csize_t,
    )::pb_status
end

# Projection images

function pb_slicer_new(side, n_maps, maps, options, slicer)
    return @ccall libpolybasis.pb_slicer_new(
        side::Csize_t,
        n_maps::Csize_t,
        maps::Ptr{Cfloat},
        options::Ptr{pb_options},
        slicer::Ptr{Ptr{pb_slicer}},
    )::pb_status
end

function pb_slicer_free(slicer)
    return @ccall libpolybasis.pb_slicer_free(slicer::Ptr{pb_slicer})::Cvoid
end

function pb_slicer_apply(
    slicer,
    n_images,
    poses,
    n_frequencies,
    frequencies,
    filters,
    images,
    images_len,
)
    return @ccall libpolybasis.pb_slicer_apply(
        slicer::Ptr{pb_slicer},
        n_images::Csize_t,
        poses::Ptr{Cdouble},
        n_frequencies::Csize_t,
        frequencies::Ptr{Cdouble},
        filters::Ptr{Cfloat},
        images::Ptr{Cfloat},
        images_len::Csize_t,
    )::pb_status
end

function pb_backprojection_new(side, n_maps, options, sums)
    return @ccall libpolybasis.pb_backprojection_new(
        side::Csize_t,
        n_maps::Csize_t,
        options::Ptr{pb_options},
        sums::Ptr{Ptr{pb_backprojection}},
    )::pb_status
end

function pb_backprojection_free(sums)
    return @ccall libpolybasis.pb_backprojection_free(sums::Ptr{pb_backprojection})::Cvoid
end

function pb_backprojection_add(sums, n_images, poses, n_frequencies, frequencies, filters, images)
    return @ccall libpolybasis.pb_backprojection_add(
        sums::Ptr{pb_backprojection},
        n_images::Csize_t,
        poses::Ptr{Cdouble},
        n_frequencies::Csize_t,
        frequencies::Ptr{Cdouble},
        filters::Ptr{Cfloat},
        images::Ptr{Cfloat},
    )::pb_status
end

function pb_backprojection_maps(sums, options, maps, maps_len)
    return @ccall libpolybasis.pb_backprojection_maps(
        sums::Ptr{pb_backprojection},
        options::Ptr{pb_options},
        maps::Ptr{Cfloat},
        maps_len::Csize_t,
    )::pb_status
end

function pb_backprojection_merge(sums, other, options)
    return @ccall libpolybasis.pb_backprojection_merge(
        sums::Ptr{pb_backprojection},
        other::Ptr{pb_backprojection},
        options::Ptr{pb_options},
    )::pb_status
end

function pb_backprojection_export_size(sums)
    return @ccall libpolybasis.pb_backprojection_export_size(sums::Ptr{pb_backprojection})::Csize_t
end

function pb_backprojection_export(sums, options, out, out_len)
    return @ccall libpolybasis.pb_backprojection_export(
        sums::Ptr{pb_backprojection},
        options::Ptr{pb_options},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_backprojection_import(sums, state, state_len)
    return @ccall libpolybasis.pb_backprojection_import(
        sums::Ptr{pb_backprojection},
        state::Ptr{Cdouble},
        state_len::Csize_t,
    )::pb_status
end

function pb_ctf(n_images, parameters, n_frequencies, frequencies, phases, out, out_len)
    return @ccall libpolybasis.pb_ctf(
        n_images::Csize_t,
        parameters::Ptr{Cdouble},
        n_frequencies::Csize_t,
        frequencies::Ptr{Cdouble},
        phases::Ptr{Cdouble},
        out::Ptr{Cfloat},
        out_len::Csize_t,
    )::pb_status
end

function pb_poses_from_euler(n_images, angles, origins, poses, poses_len)
    return @ccall libpolybasis.pb_poses_from_euler(
        n_images::Csize_t,
        angles::Ptr{Cdouble},
        origins::Ptr{Cdouble},
        poses::Ptr{Cdouble},
        poses_len::Csize_t,
    )::pb_status
end

function pb_reconstruction_new(side, options, sums)
    return @ccall libpolybasis.pb_reconstruction_new(
        side::Csize_t,
        options::Ptr{pb_options},
        sums::Ptr{Ptr{pb_reconstruction}},
    )::pb_status
end

function pb_reconstruction_free(sums)
    return @ccall libpolybasis.pb_reconstruction_free(sums::Ptr{pb_reconstruction})::Cvoid
end

function pb_reconstruction_add(sums, n_images, poses, n_frequencies, frequencies, filters, images)
    return @ccall libpolybasis.pb_reconstruction_add(
        sums::Ptr{pb_reconstruction},
        n_images::Csize_t,
        poses::Ptr{Cdouble},
        n_frequencies::Csize_t,
        frequencies::Ptr{Cdouble},
        filters::Ptr{Cfloat},
        images::Ptr{Cfloat},
    )::pb_status
end

function pb_reconstruction_size(side)
    return @ccall libpolybasis.pb_reconstruction_size(side::Csize_t)::Csize_t
end

function pb_reconstruction_equations(sums, group, options, equations, equations_len)
    return @ccall libpolybasis.pb_reconstruction_equations(
        sums::Ptr{pb_reconstruction},
        group::Ptr{pb_group},
        options::Ptr{pb_options},
        equations::Ptr{Cfloat},
        equations_len::Csize_t,
    )::pb_status
end

function pb_reconstruct(
    side,
    equations,
    equations_len,
    max_frequency,
    options,
    map,
    map_len,
    weights,
    weights_len,
)
    return @ccall libpolybasis.pb_reconstruct(
        side::Csize_t,
        equations::Ptr{Cfloat},
        equations_len::Csize_t,
        max_frequency::Cdouble,
        options::Ptr{pb_options},
        map::Ptr{Cfloat},
        map_len::Csize_t,
        weights::Ptr{Cfloat},
        weights_len::Csize_t,
    )::pb_status
end

# Fitting what breaks the symmetry

function pb_model_new(group, side, n_frequencies, frequencies, n_optics, means, options, model)
    return @ccall libpolybasis.pb_model_new(
        group::Ptr{pb_group},
        side::Csize_t,
        n_frequencies::Csize_t,
        frequencies::Ptr{Cdouble},
        n_optics::Csize_t,
        means::Ptr{Cfloat},
        options::Ptr{pb_options},
        model::Ptr{Ptr{pb_model}},
    )::pb_status
end

function pb_model_with_modes(model, group, counts, support, changes, options, next)
    return @ccall libpolybasis.pb_model_with_modes(
        model::Ptr{pb_model},
        group::Ptr{pb_group},
        counts::Ptr{Cint},
        support::Ptr{Cfloat},
        changes::Ptr{Cfloat},
        options::Ptr{pb_options},
        next::Ptr{Ptr{pb_model}},
    )::pb_status
end

function pb_model_with_sites(model, prior, n_elements, elements, support, changes, options, next)
    return @ccall libpolybasis.pb_model_with_sites(
        model::Ptr{pb_model},
        prior::Cint,
        n_elements::Csize_t,
        elements::Ptr{Cint},
        support::Ptr{Cfloat},
        changes::Ptr{Cfloat},
        options::Ptr{pb_options},
        next::Ptr{Ptr{pb_model}},
    )::pb_status
end

function pb_model_free(model)
    return @ccall libpolybasis.pb_model_free(model::Ptr{pb_model})::Cvoid
end

function pb_model_state_count(model)
    return @ccall libpolybasis.pb_model_state_count(model::Ptr{pb_model})::Csize_t
end

function pb_model_change_count(model)
    return @ccall libpolybasis.pb_model_change_count(model::Ptr{pb_model})::Csize_t
end

function pb_model_export_size(model)
    return @ccall libpolybasis.pb_model_export_size(model::Ptr{pb_model})::Csize_t
end

function pb_model_export(model, out, out_len)
    return @ccall libpolybasis.pb_model_export(
        model::Ptr{pb_model},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_model_import(model, state, state_len, options, next)
    return @ccall libpolybasis.pb_model_import(
        model::Ptr{pb_model},
        state::Ptr{Cdouble},
        state_len::Csize_t,
        options::Ptr{pb_options},
        next::Ptr{Ptr{pb_model}},
    )::pb_status
end

function pb_model_evidence(
    model,
    half,
    n_images,
    poses,
    filters,
    images,
    optics,
    corrections,
    options,
    evidence,
    evidence_len,
)
    return @ccall libpolybasis.pb_model_evidence(
        model::Ptr{pb_model},
        half::Cint,
        n_images::Csize_t,
        poses::Ptr{Cdouble},
        filters::Ptr{Cfloat},
        images::Ptr{Cfloat},
        optics::Ptr{Cint},
        corrections::Ptr{Cdouble},
        options::Ptr{pb_options},
        evidence::Ptr{Cdouble},
        evidence_len::Csize_t,
    )::pb_status
end

function pb_model_tune(model, n_images, evidence, options, gains, gains_len, next)
    return @ccall libpolybasis.pb_model_tune(
        model::Ptr{pb_model},
        n_images::Csize_t,
        evidence::Ptr{Cdouble},
        options::Ptr{pb_options},
        gains::Ptr{Cdouble},
        gains_len::Csize_t,
        next::Ptr{Ptr{pb_model}},
    )::pb_status
end

function pb_pass_new(model, options, pass)
    return @ccall libpolybasis.pb_pass_new(
        model::Ptr{pb_model},
        options::Ptr{pb_options},
        pass::Ptr{Ptr{pb_pass}},
    )::pb_status
end

function pb_pass_free(pass)
    return @ccall libpolybasis.pb_pass_free(pass::Ptr{pb_pass})::Cvoid
end

function pb_pass_add(
    pass,
    half,
    n_images,
    poses,
    filters,
    images,
    optics,
    weights,
    corrections,
    estimates,
    estimates_len,
)
    return @ccall libpolybasis.pb_pass_add(
        pass::Ptr{pb_pass},
        half::Cint,
        n_images::Csize_t,
        poses::Ptr{Cdouble},
        filters::Ptr{Cfloat},
        images::Ptr{Cfloat},
        optics::Ptr{Cint},
        weights::Ptr{Cdouble},
        corrections::Ptr{Cdouble},
        estimates::Ptr{Cdouble},
        estimates_len::Csize_t,
    )::pb_status
end

function pb_pass_merge(pass, other)
    return @ccall libpolybasis.pb_pass_merge(pass::Ptr{pb_pass}, other::Ptr{pb_pass})::pb_status
end

function pb_pass_export_size(pass)
    return @ccall libpolybasis.pb_pass_export_size(pass::Ptr{pb_pass})::Csize_t
end

function pb_pass_export(pass, out, out_len)
    return @ccall libpolybasis.pb_pass_export(
        pass::Ptr{pb_pass},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_pass_import(pass, state, state_len)
    return @ccall libpolybasis.pb_pass_import(
        pass::Ptr{pb_pass},
        state::Ptr{Cdouble},
        state_len::Csize_t,
    )::pb_status
end

function pb_pass_figure(pass, figure, out, out_len)
    return @ccall libpolybasis.pb_pass_figure(
        pass::Ptr{pb_pass},
        figure::Cint,
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_pass_maps(pass, kind, options, out, out_len)
    return @ccall libpolybasis.pb_pass_maps(
        pass::Ptr{pb_pass},
        kind::Cint,
        options::Ptr{pb_options},
        out::Ptr{Cfloat},
        out_len::Csize_t,
    )::pb_status
end

function pb_pass_step(pass, parts, length, options, next)
    return @ccall libpolybasis.pb_pass_step(
        pass::Ptr{pb_pass},
        parts::Cint,
        length::Cdouble,
        options::Ptr{pb_options},
        next::Ptr{Ptr{pb_model}},
    )::pb_status
end

# Published tables

function pb_table_read(group, path, options, table)
    return @ccall libpolybasis.pb_table_read(
        group::Ptr{pb_group},
        path::Cstring,
        options::Ptr{pb_options},
        table::Ptr{Ptr{pb_table}},
    )::pb_status
end

function pb_table_parse(group, length, text, options, table)
    return @ccall libpolybasis.pb_table_parse(
        group::Ptr{pb_group},
        length::Csize_t,
        text::Ptr{Cchar},
        options::Ptr{pb_options},
        table::Ptr{Ptr{pb_table}},
    )::pb_status
end

function pb_table_free(table)
    return @ccall libpolybasis.pb_table_free(table::Ptr{pb_table})::Cvoid
end

function pb_table_min_degree(table)
    return @ccall libpolybasis.pb_table_min_degree(table::Ptr{pb_table})::Cint
end

function pb_table_max_degree(table)
    return @ccall libpolybasis.pb_table_max_degree(table::Ptr{pb_table})::Cint
end

function pb_table_irrep_number(table, complex_irrep)
    return @ccall libpolybasis.pb_table_irrep_number(
        table::Ptr{pb_table},
        complex_irrep::Cint,
    )::Cint
end

function pb_table_repair_count(table)
    return @ccall libpolybasis.pb_table_repair_count(table::Ptr{pb_table})::Csize_t
end

function pb_table_deviation(table)
    return @ccall libpolybasis.pb_table_deviation(table::Ptr{pb_table})::Cdouble
end

function pb_table_change_of_basis(table, degree, irrep, real, imaginary, part_len)
    return @ccall libpolybasis.pb_table_change_of_basis(
        table::Ptr{pb_table},
        degree::Cint,
        irrep::Cint,
        real::Ptr{Cdouble},
        imaginary::Ptr{Cdouble},
        part_len::Csize_t,
    )::pb_status
end

function pb_from_table(table, basis, n_sets, real, imaginary, out, out_len)
    return @ccall libpolybasis.pb_from_table(
        table::Ptr{pb_table},
        basis::Ptr{pb_basis},
        n_sets::Csize_t,
        real::Ptr{Cdouble},
        imaginary::Ptr{Cdouble},
        out::Ptr{Cdouble},
        out_len::Csize_t,
    )::pb_status
end

function pb_to_table(table, basis, n_sets, coeffs, real, imaginary, part_len)
    return @ccall libpolybasis.pb_to_table(
        table::Ptr{pb_table},
        basis::Ptr{pb_basis},
        n_sets::Csize_t,
        coeffs::Ptr{Cdouble},
        real::Ptr{Cdouble},
        imaginary::Ptr{Cdouble},
        part_len::Csize_t,
    )::pb_status
end

function pb_table_write(basis, complex_irrep, harmonics, output, user_data)
    return @ccall libpolybasis.pb_table_write(
        basis::Ptr{pb_basis},
        complex_irrep::Cint,
        harmonics::pb_harmonics,
        output::Ptr{Cvoid},
        user_data::Ptr{Cvoid},
    )::pb_status
end

# End of the generated lines.

end
