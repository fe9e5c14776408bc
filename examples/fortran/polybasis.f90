!> The whole C API, name for name. polybasis.h documents it.
!>
!> Indices start at 0, and a C array [a][b] is a Fortran array (b, a). An argument that may be NULL
!> is optional. Outputs are intent(inout), because a failed call leaves them as they were.
module polybasis
    use, intrinsic :: iso_c_binding, only: c_char, c_double, c_float, c_funptr, c_int, c_ptr, &
        c_size_t
    implicit none (type, external)
    public
    private :: c_char, c_double, c_float, c_funptr, c_int, c_ptr, c_size_t

    ! Generated from polybasis.h by examples/bindings/generate: do not edit.

    integer(c_int), parameter :: PB_MAX_AXIS_ORDER = 1000
    integer(c_int), parameter :: PB_MAX_DEGREE = 4096
    integer(c_int), parameter :: PB_ALL_IRREPS = -1
    integer(c_int), parameter :: PB_MAX_BALL_RADIUS = 2048
    integer(c_int), parameter :: PB_MAX_IMAGE_SIDE = 4096
    integer(c_int), parameter :: PB_MAX_SLICED_MAPS = 4096
    integer(c_int), parameter :: PB_MAX_MODEL_SIDE = 1024
    integer(c_int), parameter :: PB_MAX_STATES = 1000
    integer(c_int), parameter :: PB_MAX_ISING_SITES = 120
    integer(c_int), parameter :: PB_CORRECTION_COUNT = 7
    integer(c_int), parameter :: PB_PASS_HEADER_SIZE = 6

    ! pb_status
    enum, bind(c)
        enumerator :: PB_OK = 0
        enumerator :: PB_ERROR_ARGUMENT = 1
        enumerator :: PB_ERROR_SHORT_BUFFER = 2
        enumerator :: PB_ERROR_NOT_FINITE = 3
        enumerator :: PB_ERROR_NO_MEMORY = 4
        enumerator :: PB_ERROR_MEMORY_CAP = 5
        enumerator :: PB_ERROR_CANCELLED = 6
        enumerator :: PB_ERROR_THREAD = 7
        enumerator :: PB_ERROR_GROUP_NAME = 8
        enumerator :: PB_ERROR_NOT_ROTATION = 9
        enumerator :: PB_ERROR_NOT_GROUP = 10
        enumerator :: PB_ERROR_NOT_UNITARY = 11
        enumerator :: PB_ERROR_REDUCIBLE = 12
        enumerator :: PB_ERROR_COMPLEX_IRREP = 13
        enumerator :: PB_ERROR_PSEUDO_REAL = 14
        enumerator :: PB_ERROR_NOT_CLOSED = 15
        enumerator :: PB_ERROR_LAPACK = 16
        enumerator :: PB_ERROR_IO = 17
        enumerator :: PB_ERROR_FORMAT = 18
        enumerator :: PB_ERROR_MISMATCH = 19
    end enum

    ! pb_harmonics
    enum, bind(c)
        enumerator :: PB_HARMONICS_REAL = 0
        enumerator :: PB_HARMONICS_COMPLEX = 1
    end enum

    ! pb_verdict
    enum, bind(c)
        enumerator :: PB_VERDICT_HOLDS = 0
        enumerator :: PB_VERDICT_BROKEN = 1
        enumerator :: PB_VERDICT_ABSENT = 2
        enumerator :: PB_VERDICT_UNDECIDED = 3
        enumerator :: PB_VERDICT_ROUND = 4
    end enum

    ! pb_measure
    enum, bind(c)
        enumerator :: PB_MEASURE_CENTRE = 0
        enumerator :: PB_MEASURE_PEAK = 1
        enumerator :: PB_MEASURE_SCORE = 2
        enumerator :: PB_MEASURE_SIGNIFICANCE = 3
        enumerator :: PB_MEASURE_NOISE = 4
        enumerator :: PB_MEASURE_ANGLE_ERROR = 5
        enumerator :: PB_MEASURE_CENTRE_ERROR = 6
        enumerator :: PB_MEASURE_HIDDEN = 7
        enumerator :: PB_MEASURE_RADIUS = 8
        enumerator :: PB_MEASURE_BAND_LIMIT = 9
        enumerator :: PB_MEASURE_BOUND = 10
        enumerator :: PB_MEASURE_BOUND_OF_DENSITY = 11
        enumerator :: PB_MEASURE_BOUND_BAND_LIMIT = 12
        enumerator :: PB_MEASURE_ANISOTROPY = 13
        enumerator :: PB_MEASURE_EMPTY_DIRECTIONS = 14
    end enum

    ! pb_estimate
    enum, bind(c)
        enumerator :: PB_ESTIMATE_CORRECTIONS = 0
        enumerator :: PB_ESTIMATE_GOOD = 7
        enumerator :: PB_ESTIMATE_CONTRAST = 8
        enumerator :: PB_ESTIMATE_STATES = 9
    end enum

    ! pb_prior
    enum, bind(c)
        enumerator :: PB_PRIOR_ONE_SITE = 0
        enumerator :: PB_PRIOR_EACH_SITE = 1
    end enum

    ! pb_figure
    enum, bind(c)
        enumerator :: PB_FIGURE_LIKELIHOOD = 0
        enumerator :: PB_FIGURE_CLASSES = 1
        enumerator :: PB_FIGURE_CORRECTIONS = 2
        enumerator :: PB_FIGURE_NOISE = 3
        enumerator :: PB_FIGURE_SHELLS = 4
        enumerator :: PB_FIGURE_SITES = 5
        enumerator :: PB_FIGURE_COUNTS = 6
    end enum

    ! pb_maps
    enum, bind(c)
        enumerator :: PB_MAPS_MEANS = 0
        enumerator :: PB_MAPS_CHANGES = 1
        enumerator :: PB_MAPS_UNPENALISED = 2
    end enum

    ! pb_step
    enum, bind(c)
        enumerator :: PB_STEP_MEAN = 1
        enumerator :: PB_STEP_OUTLIERS = 2
        enumerator :: PB_STEP_CROSS = 4
    end enum

    abstract interface
        integer(c_int) function pb_progress_fn(fraction, user_data) bind(c)
            import
            real(c_double), value :: fraction
            type(c_ptr), value :: user_data
        end function pb_progress_fn

        integer(c_int) function pb_output_fn(text, length, user_data) bind(c)
            import
            character(kind=c_char), intent(in) :: text(*)
            integer(c_size_t), value :: length
            type(c_ptr), value :: user_data
        end function pb_output_fn
    end interface

    ! Version and errors
    interface
        type(c_ptr) function pb_version() bind(c)
            import
        end function pb_version

        type(c_ptr) function pb_last_error() bind(c)
            import
        end function pb_last_error
    end interface

    ! Options
    interface
        integer(c_int) function pb_options_new(options) bind(c)
            import
            type(c_ptr), intent(inout) :: options
        end function pb_options_new

        subroutine pb_options_free(options) bind(c)
            import
            type(c_ptr), value :: options
        end subroutine pb_options_free

        integer(c_int) function pb_options_set_threads(options, threads) bind(c)
            import
            type(c_ptr), value :: options
            integer(c_int), value :: threads
        end function pb_options_set_threads

        integer(c_int) function pb_options_set_memory_cap(options, bytes) bind(c)
            import
            type(c_ptr), value :: options
            integer(c_size_t), value :: bytes
        end function pb_options_set_memory_cap

        integer(c_size_t) function pb_available_memory() bind(c)
            import
        end function pb_available_memory

        integer(c_int) function pb_available_processors() bind(c)
            import
        end function pb_available_processors

        integer(c_int) function pb_options_set_progress(options, progress, user_data) bind(c)
            import
            type(c_ptr), value :: options, user_data
            type(c_funptr), value :: progress
        end function pb_options_set_progress

        subroutine pb_set_cancel_flag(flag) bind(c)
            import
            integer(c_int), intent(in), optional :: flag(*)
        end subroutine pb_set_cancel_flag
    end interface

    ! Groups and frames
    interface
        integer(c_int) function pb_group_new(name, group) bind(c)
            import
            character(kind=c_char), intent(in) :: name(*)
            type(c_ptr), intent(inout) :: group
        end function pb_group_new

        integer(c_int) function pb_group_from_rotations(count, matrices, group) bind(c)
            import
            integer(c_size_t), value :: count
            real(c_double), intent(in) :: matrices(*)
            type(c_ptr), intent(inout) :: group
        end function pb_group_from_rotations

        integer(c_int) function pb_group_from_matrices(count, matrices, group) bind(c)
            import
            integer(c_size_t), value :: count
            real(c_double), intent(in) :: matrices(*)
            type(c_ptr), intent(inout) :: group
        end function pb_group_from_matrices

        integer(c_int) function pb_group_turn(group, rotation, turned) bind(c)
            import
            type(c_ptr), value :: group
            real(c_double), intent(in) :: rotation(*)
            type(c_ptr), intent(inout) :: turned
        end function pb_group_turn

        subroutine pb_group_free(group) bind(c)
            import
            type(c_ptr), value :: group
        end subroutine pb_group_free

        type(c_ptr) function pb_group_name(group) bind(c)
            import
            type(c_ptr), value :: group
        end function pb_group_name

        type(c_ptr) function pb_group_symbol(group) bind(c)
            import
            type(c_ptr), value :: group
        end function pb_group_symbol

        type(c_ptr) function pb_group_alias(group, alias) bind(c)
            import
            type(c_ptr), value :: group
            integer(c_int), value :: alias
        end function pb_group_alias

        integer(c_int) function pb_group_frame(group, out, out_len) bind(c)
            import
            type(c_ptr), value :: group
            real(c_double), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_group_frame

        integer(c_int) function pb_frame_count() bind(c)
            import
        end function pb_frame_count

        type(c_ptr) function pb_frame_name(frame, alias) bind(c)
            import
            integer(c_int), value :: frame, alias
        end function pb_frame_name

        integer(c_int) function pb_group_order(group) bind(c)
            import
            type(c_ptr), value :: group
        end function pb_group_order

        integer(c_int) function pb_group_has_mirrors(group) bind(c)
            import
            type(c_ptr), value :: group
        end function pb_group_has_mirrors

        integer(c_int) function pb_group_rotations(group, out, out_len) bind(c)
            import
            type(c_ptr), value :: group
            real(c_double), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_group_rotations

        integer(c_int) function pb_group_product(group, left, right) bind(c)
            import
            type(c_ptr), value :: group
            integer(c_int), value :: left, right
        end function pb_group_product

        integer(c_int) function pb_group_product_table(group, out, out_len) bind(c)
            import
            type(c_ptr), value :: group
            integer(c_int), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_group_product_table

        integer(c_int) function pb_group_inverse(group, element) bind(c)
            import
            type(c_ptr), value :: group
            integer(c_int), value :: element
        end function pb_group_inverse

        integer(c_int) function pb_group_class_count(group) bind(c)
            import
            type(c_ptr), value :: group
        end function pb_group_class_count

        integer(c_int) function pb_group_class_of(group, element) bind(c)
            import
            type(c_ptr), value :: group
            integer(c_int), value :: element
        end function pb_group_class_of

        integer(c_int) function pb_group_axis_count(group) bind(c)
            import
            type(c_ptr), value :: group
        end function pb_group_axis_count

        integer(c_int) function pb_group_axes(group, out, out_len) bind(c)
            import
            type(c_ptr), value :: group
            real(c_double), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_group_axes

        integer(c_int) function pb_group_axis_order(group, axis) bind(c)
            import
            type(c_ptr), value :: group
            integer(c_int), value :: axis
        end function pb_group_axis_order
    end interface

    ! Irreps
    interface
        integer(c_int) function pb_irrep_count(group) bind(c)
            import
            type(c_ptr), value :: group
        end function pb_irrep_count

        integer(c_int) function pb_irrep_dim(group, irrep) bind(c)
            import
            type(c_ptr), value :: group
            integer(c_int), value :: irrep
        end function pb_irrep_dim

        type(c_ptr) function pb_irrep_name(group, irrep) bind(c)
            import
            type(c_ptr), value :: group
            integer(c_int), value :: irrep
        end function pb_irrep_name

        integer(c_int) function pb_irrep_find(group, name, irrep) bind(c)
            import
            type(c_ptr), value :: group
            character(kind=c_char), intent(in) :: name(*)
            integer(c_int), intent(inout) :: irrep
        end function pb_irrep_find

        integer(c_int) function pb_irrep_multiplicity(group, irrep, degree) bind(c)
            import
            type(c_ptr), value :: group
            integer(c_int), value :: irrep, degree
        end function pb_irrep_multiplicity

        integer(c_int) function pb_real_irreps(group, irrep, out, out_len) bind(c)
            import
            type(c_ptr), value :: group
            integer(c_int), value :: irrep
            real(c_double), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_real_irreps

        integer(c_int) function pb_real_characters(group, irrep, out, out_len) bind(c)
            import
            type(c_ptr), value :: group
            integer(c_int), value :: irrep
            real(c_double), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_real_characters

        integer(c_int) function pb_complex_irrep_count(group) bind(c)
            import
            type(c_ptr), value :: group
        end function pb_complex_irrep_count

        integer(c_int) function pb_complex_irrep_dim(group, complex_irrep) bind(c)
            import
            type(c_ptr), value :: group
            integer(c_int), value :: complex_irrep
        end function pb_complex_irrep_dim

        type(c_ptr) function pb_complex_irrep_name(group, complex_irrep) bind(c)
            import
            type(c_ptr), value :: group
            integer(c_int), value :: complex_irrep
        end function pb_complex_irrep_name

        integer(c_int) function pb_complex_irrep_parent(group, complex_irrep) bind(c)
            import
            type(c_ptr), value :: group
            integer(c_int), value :: complex_irrep
        end function pb_complex_irrep_parent

        integer(c_int) function pb_complex_irrep_indicator(group, complex_irrep) bind(c)
            import
            type(c_ptr), value :: group
            integer(c_int), value :: complex_irrep
        end function pb_complex_irrep_indicator

        integer(c_int) function pb_complex_irreps(group, complex_irrep, out, out_len) bind(c)
            import
            type(c_ptr), value :: group
            integer(c_int), value :: complex_irrep
            real(c_double), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_complex_irreps

        integer(c_int) function pb_complex_characters(group, complex_irrep, out, out_len) bind(c)
            import
            type(c_ptr), value :: group
            integer(c_int), value :: complex_irrep
            real(c_double), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_complex_characters
    end interface

    ! Real forms of any irrep
    interface
        integer(c_int) function pb_frobenius_schur(order, dim, matrices, indicator) bind(c)
            import
            integer(c_size_t), value :: order
            integer(c_int), value :: dim
            real(c_double), intent(in) :: matrices(*)
            integer(c_int), intent(inout) :: indicator
        end function pb_frobenius_schur

        integer(c_int) function pb_realify(order, dim, matrices, similarity, similarity_len, real, &
                real_len) bind(c)
            import
            integer(c_size_t), value :: order, similarity_len, real_len
            integer(c_int), value :: dim
            real(c_double), intent(in) :: matrices(*)
            real(c_double), intent(inout) :: similarity(*), real(*)
        end function pb_realify
    end interface

    ! Rotation matrices of the harmonics
    interface
        integer(c_int) function pb_wigner_matrix(degree, rotation, out, out_len) bind(c)
            import
            integer(c_int), value :: degree
            real(c_double), intent(in) :: rotation(*)
            real(c_double), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_wigner_matrix
    end interface

    ! The basis
    interface
        integer(c_int) function pb_basis_new(group, min_degree, max_degree, irrep, options, basis) &
                bind(c)
            import
            type(c_ptr), value :: group, options
            integer(c_int), value :: min_degree, max_degree, irrep
            type(c_ptr), intent(inout) :: basis
        end function pb_basis_new

        integer(c_int) function pb_basis_bytes(group, min_degree, max_degree, irrep, options, &
                bytes) bind(c)
            import
            type(c_ptr), value :: group, options
            integer(c_int), value :: min_degree, max_degree, irrep
            integer(c_size_t), intent(inout) :: bytes
        end function pb_basis_bytes

        subroutine pb_basis_free(basis) bind(c)
            import
            type(c_ptr), value :: basis
        end subroutine pb_basis_free

        integer(c_size_t) function pb_basis_size(basis) bind(c)
            import
            type(c_ptr), value :: basis
        end function pb_basis_size

        type(c_ptr) function pb_basis_group(basis) bind(c)
            import
            type(c_ptr), value :: basis
        end function pb_basis_group

        integer(c_int) function pb_basis_min_degree(basis) bind(c)
            import
            type(c_ptr), value :: basis
        end function pb_basis_min_degree

        integer(c_int) function pb_basis_max_degree(basis) bind(c)
            import
            type(c_ptr), value :: basis
        end function pb_basis_max_degree

        integer(c_int) function pb_basis_irrep(basis) bind(c)
            import
            type(c_ptr), value :: basis
        end function pb_basis_irrep

        type(c_ptr) function pb_basis_isa(basis) bind(c)
            import
            type(c_ptr), value :: basis
        end function pb_basis_isa

        integer(c_size_t) function pb_basis_count(basis, degree, irrep) bind(c)
            import
            type(c_ptr), value :: basis
            integer(c_int), value :: degree, irrep
        end function pb_basis_count

        integer(c_int) function pb_basis_index(basis, degree, irrep, copy, row, index) bind(c)
            import
            type(c_ptr), value :: basis
            integer(c_int), value :: degree, irrep, copy, row
            integer(c_size_t), intent(inout) :: index
        end function pb_basis_index

        integer(c_int) function pb_basis_label(basis, index, degree, irrep, copy, row) bind(c)
            import
            type(c_ptr), value :: basis
            integer(c_size_t), value :: index
            integer(c_int), intent(inout), optional :: degree, irrep, copy, row
        end function pb_basis_label

        integer(c_int) function pb_basis_labels(basis, out, out_len) bind(c)
            import
            type(c_ptr), value :: basis
            integer(c_int), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_basis_labels

        integer(c_int) function pb_basis_coeffs(basis, degree, irrep, harmonics, out, out_len) &
                bind(c)
            import
            type(c_ptr), value :: basis
            integer(c_int), value :: degree, irrep, harmonics
            real(c_double), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_basis_coeffs

        integer(c_int) function pb_basis_complex_coeffs(basis, degree, complex_irrep, harmonics, &
                out, out_len) bind(c)
            import
            type(c_ptr), value :: basis
            integer(c_int), value :: degree, complex_irrep, harmonics
            real(c_double), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_basis_complex_coeffs

        integer(c_size_t) function pb_basis_complex_size(basis, complex_irrep) bind(c)
            import
            type(c_ptr), value :: basis
            integer(c_int), value :: complex_irrep
        end function pb_basis_complex_size

        integer(c_int) function pb_basis_projector(basis, degree, irrep, row, column, harmonics, &
                out, out_len) bind(c)
            import
            type(c_ptr), value :: basis
            integer(c_int), value :: degree, irrep, row, column, harmonics
            real(c_double), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_basis_projector
    end interface

    ! Values at points
    interface
        integer(c_int) function pb_eval(basis, n_points, xyz, out, out_len) bind(c)
            import
            type(c_ptr), value :: basis
            integer(c_size_t), value :: n_points, out_len
            real(c_double), intent(in) :: xyz(*)
            real(c_double), intent(inout) :: out(*)
        end function pb_eval

        integer(c_int) function pb_eval_float(basis, n_points, xyz, out, out_len) bind(c)
            import
            type(c_ptr), value :: basis
            integer(c_size_t), value :: n_points, out_len
            real(c_double), intent(in) :: xyz(*)
            real(c_float), intent(inout) :: out(*)
        end function pb_eval_float

        integer(c_int) function pb_eval_angles(basis, n_points, theta_phi, out, out_len) bind(c)
            import
            type(c_ptr), value :: basis
            integer(c_size_t), value :: n_points, out_len
            real(c_double), intent(in) :: theta_phi(*)
            real(c_double), intent(inout) :: out(*)
        end function pb_eval_angles

        integer(c_int) function pb_eval_complex(basis, complex_irrep, n_points, xyz, out, out_len) &
                bind(c)
            import
            type(c_ptr), value :: basis
            integer(c_int), value :: complex_irrep
            integer(c_size_t), value :: n_points, out_len
            real(c_double), intent(in) :: xyz(*)
            real(c_double), intent(inout) :: out(*)
        end function pb_eval_complex

        integer(c_int) function pb_eval_gradient(basis, n_points, xyz, values, values_len, &
                gradients, gradients_len) bind(c)
            import
            type(c_ptr), value :: basis
            integer(c_size_t), value :: n_points, values_len, gradients_len
            real(c_double), intent(in) :: xyz(*)
            real(c_double), intent(inout), optional :: values(*)
            real(c_double), intent(inout) :: gradients(*)
        end function pb_eval_gradient
    end interface

    ! Expansions
    interface
        integer(c_size_t) function pb_harmonics_size(basis, harmonics) bind(c)
            import
            type(c_ptr), value :: basis
            integer(c_int), value :: harmonics
        end function pb_harmonics_size

        integer(c_int) function pb_to_harmonics(basis, harmonics, n_sets, coeffs, out, out_len) &
                bind(c)
            import
            type(c_ptr), value :: basis
            integer(c_int), value :: harmonics
            integer(c_size_t), value :: n_sets, out_len
            real(c_double), intent(in) :: coeffs(*)
            real(c_double), intent(inout) :: out(*)
        end function pb_to_harmonics

        integer(c_int) function pb_from_harmonics(basis, harmonics, n_sets, plain, out, out_len) &
                bind(c)
            import
            type(c_ptr), value :: basis
            integer(c_int), value :: harmonics
            integer(c_size_t), value :: n_sets, out_len
            real(c_double), intent(in) :: plain(*)
            real(c_double), intent(inout) :: out(*)
        end function pb_from_harmonics

        integer(c_int) function pb_synthesize(basis, n_sets, coeffs, n_points, xyz, values, &
                values_len) bind(c)
            import
            type(c_ptr), value :: basis
            integer(c_size_t), value :: n_sets, n_points, values_len
            real(c_double), intent(in) :: coeffs(*), xyz(*)
            real(c_double), intent(inout) :: values(*)
        end function pb_synthesize

        integer(c_int) function pb_synthesize_float(basis, n_sets, coeffs, n_points, xyz, values, &
                values_len) bind(c)
            import
            type(c_ptr), value :: basis
            integer(c_size_t), value :: n_sets, n_points, values_len
            real(c_double), intent(in) :: coeffs(*), xyz(*)
            real(c_float), intent(inout) :: values(*)
        end function pb_synthesize_float

        integer(c_int) function pb_synthesize_gradient(basis, n_sets, coeffs, n_points, xyz, &
                gradients, gradients_len) bind(c)
            import
            type(c_ptr), value :: basis
            integer(c_size_t), value :: n_sets, n_points, gradients_len
            real(c_double), intent(in) :: coeffs(*), xyz(*)
            real(c_double), intent(inout) :: gradients(*)
        end function pb_synthesize_gradient

        integer(c_int) function pb_synthesize_adjoint(basis, n_sets, values, n_points, xyz, &
                weights, coeffs, coeffs_len) bind(c)
            import
            type(c_ptr), value :: basis
            integer(c_size_t), value :: n_sets, n_points, coeffs_len
            real(c_double), intent(in) :: values(*), xyz(*)
            real(c_double), intent(in), optional :: weights(*)
            real(c_double), intent(inout) :: coeffs(*)
        end function pb_synthesize_adjoint

        integer(c_int) function pb_rotate(basis, rotation, n_sets, coeffs, out, out_len) bind(c)
            import
            type(c_ptr), value :: basis
            real(c_double), intent(in) :: rotation(*), coeffs(*)
            integer(c_size_t), value :: n_sets, out_len
            real(c_double), intent(inout) :: out(*)
        end function pb_rotate

        integer(c_int) function pb_rotate_by_element(basis, element, n_sets, coeffs, out, out_len) &
                bind(c)
            import
            type(c_ptr), value :: basis
            integer(c_int), value :: element
            integer(c_size_t), value :: n_sets, out_len
            real(c_double), intent(in) :: coeffs(*)
            real(c_double), intent(inout) :: out(*)
        end function pb_rotate_by_element

        integer(c_int) function pb_power(basis, n_sets, coeffs, out, out_len) bind(c)
            import
            type(c_ptr), value :: basis
            integer(c_size_t), value :: n_sets, out_len
            real(c_double), intent(in) :: coeffs(*)
            real(c_double), intent(inout) :: out(*)
        end function pb_power

        integer(c_int) function pb_project(basis, irrep, n_sets, coeffs, out, out_len) bind(c)
            import
            type(c_ptr), value :: basis
            integer(c_int), value :: irrep
            integer(c_size_t), value :: n_sets, out_len
            real(c_double), intent(in) :: coeffs(*)
            real(c_double), intent(inout) :: out(*)
        end function pb_project
    end interface

    ! Transforms on a Gauss-Legendre grid
    interface
        integer(c_int) function pb_grid_new(basis, n_theta, n_phi, options, grid) bind(c)
            import
            type(c_ptr), value :: basis, options
            integer(c_int), value :: n_theta, n_phi
            type(c_ptr), intent(inout) :: grid
        end function pb_grid_new

        subroutine pb_grid_free(grid) bind(c)
            import
            type(c_ptr), value :: grid
        end subroutine pb_grid_free

        integer(c_int) function pb_grid_theta_count(grid) bind(c)
            import
            type(c_ptr), value :: grid
        end function pb_grid_theta_count

        integer(c_int) function pb_grid_phi_count(grid) bind(c)
            import
            type(c_ptr), value :: grid
        end function pb_grid_phi_count

        integer(c_int) function pb_grid_thetas(grid, out, out_len) bind(c)
            import
            type(c_ptr), value :: grid
            real(c_double), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_grid_thetas

        integer(c_int) function pb_grid_points(grid, out, out_len) bind(c)
            import
            type(c_ptr), value :: grid
            real(c_double), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_grid_points

        integer(c_int) function pb_grid_weights(grid, out, out_len) bind(c)
            import
            type(c_ptr), value :: grid
            real(c_double), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_grid_weights

        integer(c_int) function pb_grid_synthesize(grid, n_sets, coeffs, values, values_len) &
                bind(c)
            import
            type(c_ptr), value :: grid
            integer(c_size_t), value :: n_sets, values_len
            real(c_double), intent(in) :: coeffs(*)
            real(c_double), intent(inout) :: values(*)
        end function pb_grid_synthesize

        integer(c_int) function pb_grid_analyze(grid, n_sets, values, coeffs, coeffs_len) bind(c)
            import
            type(c_ptr), value :: grid
            integer(c_size_t), value :: n_sets, coeffs_len
            real(c_double), intent(in) :: values(*)
            real(c_double), intent(inout) :: coeffs(*)
        end function pb_grid_analyze
    end interface

    ! Symmetric statistics
    interface
        integer(c_int) function pb_stats_new(basis, n_shells, options, stats) bind(c)
            import
            type(c_ptr), value :: basis, options
            integer(c_size_t), value :: n_shells
            type(c_ptr), intent(inout) :: stats
        end function pb_stats_new

        subroutine pb_stats_free(stats) bind(c)
            import
            type(c_ptr), value :: stats
        end subroutine pb_stats_free

        integer(c_int) function pb_stats_add(stats, n_samples, coeffs) bind(c)
            import
            type(c_ptr), value :: stats
            integer(c_size_t), value :: n_samples
            real(c_double), intent(in) :: coeffs(*)
        end function pb_stats_add

        integer(c_int) function pb_stats_merge(stats, other) bind(c)
            import
            type(c_ptr), value :: stats, other
        end function pb_stats_merge

        integer(c_size_t) function pb_stats_count(stats) bind(c)
            import
            type(c_ptr), value :: stats
        end function pb_stats_count

        integer(c_size_t) function pb_stats_export_size(stats) bind(c)
            import
            type(c_ptr), value :: stats
        end function pb_stats_export_size

        integer(c_int) function pb_stats_export(stats, out, out_len) bind(c)
            import
            type(c_ptr), value :: stats
            real(c_double), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_stats_export

        integer(c_int) function pb_stats_import(stats, state, state_len) bind(c)
            import
            type(c_ptr), value :: stats
            real(c_double), intent(in) :: state(*)
            integer(c_size_t), value :: state_len
        end function pb_stats_import

        integer(c_int) function pb_stats_mean(stats, out, out_len) bind(c)
            import
            type(c_ptr), value :: stats
            real(c_double), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_stats_mean

        integer(c_size_t) function pb_stats_block_size(stats, irrep) bind(c)
            import
            type(c_ptr), value :: stats
            integer(c_int), value :: irrep
        end function pb_stats_block_size

        integer(c_int) function pb_stats_covariance(stats, irrep, symmetric, antisymmetric, &
                block_len) bind(c)
            import
            type(c_ptr), value :: stats
            integer(c_int), value :: irrep
            real(c_double), intent(inout), optional :: symmetric(*), antisymmetric(*)
            integer(c_size_t), value :: block_len
        end function pb_stats_covariance

        integer(c_int) function pb_stats_variance(stats, n_points, xyz, out, out_len) bind(c)
            import
            type(c_ptr), value :: stats
            integer(c_size_t), value :: n_points, out_len
            real(c_double), intent(in) :: xyz(*)
            real(c_double), intent(inout) :: out(*)
        end function pb_stats_variance
    end interface

    ! Density maps in the ball
    interface
        integer(c_int) function pb_ball_new(basis, radius, band_limit, options, ball) bind(c)
            import
            type(c_ptr), value :: basis, options
            real(c_double), value :: radius, band_limit
            type(c_ptr), intent(inout) :: ball
        end function pb_ball_new

        subroutine pb_ball_free(ball) bind(c)
            import
            type(c_ptr), value :: ball
        end subroutine pb_ball_free

        type(c_ptr) function pb_ball_basis(ball) bind(c)
            import
            type(c_ptr), value :: ball
        end function pb_ball_basis

        real(c_double) function pb_ball_radius(ball) bind(c)
            import
            type(c_ptr), value :: ball
        end function pb_ball_radius

        real(c_double) function pb_ball_band_limit(ball) bind(c)
            import
            type(c_ptr), value :: ball
        end function pb_ball_band_limit

        integer(c_size_t) function pb_ball_size(ball) bind(c)
            import
            type(c_ptr), value :: ball
        end function pb_ball_size

        integer(c_size_t) function pb_ball_radial_count(ball, degree) bind(c)
            import
            type(c_ptr), value :: ball
            integer(c_int), value :: degree
        end function pb_ball_radial_count

        integer(c_int) function pb_ball_zeros(ball, degree, out, out_len) bind(c)
            import
            type(c_ptr), value :: ball
            integer(c_int), value :: degree
            real(c_double), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_ball_zeros

        integer(c_int) function pb_ball_index(ball, degree, irrep, copy, row, radial, index) &
                bind(c)
            import
            type(c_ptr), value :: ball
            integer(c_int), value :: degree, irrep, copy, row, radial
            integer(c_size_t), intent(inout) :: index
        end function pb_ball_index

        integer(c_int) function pb_ball_label(ball, index, degree, irrep, copy, row, radial) &
                bind(c)
            import
            type(c_ptr), value :: ball
            integer(c_size_t), value :: index
            integer(c_int), intent(inout), optional :: degree, irrep, copy, row, radial
        end function pb_ball_label

        integer(c_int) function pb_ball_labels(ball, out, out_len) bind(c)
            import
            type(c_ptr), value :: ball
            integer(c_int), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_ball_labels

        integer(c_int) function pb_ball_eval_radial(ball, degree, n_radii, radii, out, out_len) &
                bind(c)
            import
            type(c_ptr), value :: ball
            integer(c_int), value :: degree
            integer(c_size_t), value :: n_radii, out_len
            real(c_double), intent(in) :: radii(*)
            real(c_double), intent(inout) :: out(*)
        end function pb_ball_eval_radial

        integer(c_int) function pb_ball_eval(ball, n_points, xyz, out, out_len) bind(c)
            import
            type(c_ptr), value :: ball
            integer(c_size_t), value :: n_points, out_len
            real(c_double), intent(in) :: xyz(*)
            real(c_double), intent(inout) :: out(*)
        end function pb_ball_eval

        integer(c_int) function pb_ball_analyze(ball, nx, ny, nz, centre, map, options, coeffs, &
                coeffs_len) bind(c)
            import
            type(c_ptr), value :: ball, options
            integer(c_size_t), value :: nx, ny, nz, coeffs_len
            real(c_double), intent(in), optional :: centre(*)
            real(c_float), intent(in) :: map(*)
            real(c_double), intent(inout) :: coeffs(*)
        end function pb_ball_analyze

        integer(c_int) function pb_ball_synthesize(ball, nx, ny, nz, centre, coeffs, options, map, &
                map_len) bind(c)
            import
            type(c_ptr), value :: ball, options
            integer(c_size_t), value :: nx, ny, nz, map_len
            real(c_double), intent(in), optional :: centre(*)
            real(c_double), intent(in) :: coeffs(*)
            real(c_float), intent(inout) :: map(*)
        end function pb_ball_synthesize

        integer(c_int) function pb_ball_convert(ball, target, n_sets, coeffs, out, out_len) &
                bind(c)
            import
            type(c_ptr), value :: ball, target
            integer(c_size_t), value :: n_sets, out_len
            real(c_double), intent(in) :: coeffs(*)
            real(c_double), intent(inout) :: out(*)
        end function pb_ball_convert

        integer(c_int) function pb_ball_rotate(ball, rotation, n_sets, coeffs, out, out_len) &
                bind(c)
            import
            type(c_ptr), value :: ball
            real(c_double), intent(in) :: rotation(*), coeffs(*)
            integer(c_size_t), value :: n_sets, out_len
            real(c_double), intent(inout) :: out(*)
        end function pb_ball_rotate

        integer(c_int) function pb_ball_project(ball, irrep, n_sets, coeffs, out, out_len) bind(c)
            import
            type(c_ptr), value :: ball
            integer(c_int), value :: irrep
            integer(c_size_t), value :: n_sets, out_len
            real(c_double), intent(in) :: coeffs(*)
            real(c_double), intent(inout) :: out(*)
        end function pb_ball_project

        integer(c_int) function pb_ball_shells(ball, coeffs, n_radii, radii, out, out_len) bind(c)
            import
            type(c_ptr), value :: ball
            real(c_double), intent(in) :: coeffs(*), radii(*)
            integer(c_size_t), value :: n_radii, out_len
            real(c_double), intent(inout) :: out(*)
        end function pb_ball_shells

        integer(c_int) function pb_ball_power(ball, n_sets, coeffs, out, out_len) bind(c)
            import
            type(c_ptr), value :: ball
            integer(c_size_t), value :: n_sets, out_len
            real(c_double), intent(in) :: coeffs(*)
            real(c_double), intent(inout) :: out(*)
        end function pb_ball_power

        integer(c_int) function pb_ball_radial_power(ball, coeffs, n_radii, radii, out, out_len) &
                bind(c)
            import
            type(c_ptr), value :: ball
            real(c_double), intent(in) :: coeffs(*), radii(*)
            integer(c_size_t), value :: n_radii, out_len
            real(c_double), intent(inout) :: out(*)
        end function pb_ball_radial_power

        integer(c_int) function pb_ball_shares(ball, n_sets, coeffs, out, out_len) bind(c)
            import
            type(c_ptr), value :: ball
            integer(c_size_t), value :: n_sets, out_len
            real(c_double), intent(in) :: coeffs(*)
            real(c_double), intent(inout) :: out(*)
        end function pb_ball_shares

        integer(c_int) function pb_ball_stats_new(ball, options, stats) bind(c)
            import
            type(c_ptr), value :: ball, options
            type(c_ptr), intent(inout) :: stats
        end function pb_ball_stats_new

        subroutine pb_ball_stats_free(stats) bind(c)
            import
            type(c_ptr), value :: stats
        end subroutine pb_ball_stats_free

        integer(c_int) function pb_ball_stats_add(stats, n_samples, coeffs, options) bind(c)
            import
            type(c_ptr), value :: stats, options
            integer(c_size_t), value :: n_samples
            real(c_double), intent(in) :: coeffs(*)
        end function pb_ball_stats_add

        integer(c_int) function pb_ball_stats_merge(stats, other, options) bind(c)
            import
            type(c_ptr), value :: stats, other, options
        end function pb_ball_stats_merge

        integer(c_size_t) function pb_ball_stats_count(stats) bind(c)
            import
            type(c_ptr), value :: stats
        end function pb_ball_stats_count

        integer(c_size_t) function pb_ball_stats_export_size(stats) bind(c)
            import
            type(c_ptr), value :: stats
        end function pb_ball_stats_export_size

        integer(c_int) function pb_ball_stats_export(stats, out, out_len) bind(c)
            import
            type(c_ptr), value :: stats
            real(c_double), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_ball_stats_export

        integer(c_int) function pb_ball_stats_import(stats, state, state_len, options) bind(c)
            import
            type(c_ptr), value :: stats, options
            real(c_double), intent(in) :: state(*)
            integer(c_size_t), value :: state_len
        end function pb_ball_stats_import

        integer(c_int) function pb_ball_stats_mean(stats, out, out_len) bind(c)
            import
            type(c_ptr), value :: stats
            real(c_double), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_ball_stats_mean

        integer(c_int) function pb_ball_stats_variance(stats, nx, ny, nz, centre, options, map, &
                map_len) bind(c)
            import
            type(c_ptr), value :: stats, options
            integer(c_size_t), value :: nx, ny, nz, map_len
            real(c_double), intent(in), optional :: centre(*)
            real(c_float), intent(inout) :: map(*)
        end function pb_ball_stats_variance
    end interface

    ! The symmetry of a map
    interface
        integer(c_int) function pb_symmetry_find(nx, ny, nz, centre, map, noise, group, &
                keep_frame, radius, band_limit, options, symmetry) bind(c)
            import
            integer(c_size_t), value :: nx, ny, nz
            real(c_double), intent(in), optional :: centre(*)
            real(c_float), intent(in) :: map(*)
            real(c_float), intent(in), optional :: noise(*)
            type(c_ptr), value :: group, options
            integer(c_int), value :: keep_frame
            real(c_double), value :: radius, band_limit
            type(c_ptr), intent(inout) :: symmetry
        end function pb_symmetry_find

        integer(c_int) function pb_symmetry_find_with_mirrors(nx, ny, nz, centre, map, noise, &
                radius, band_limit, options, symmetry) bind(c)
            import
            integer(c_size_t), value :: nx, ny, nz
            real(c_double), intent(in), optional :: centre(*)
            real(c_float), intent(in) :: map(*)
            real(c_float), intent(in), optional :: noise(*)
            real(c_double), value :: radius, band_limit
            type(c_ptr), value :: options
            type(c_ptr), intent(inout) :: symmetry
        end function pb_symmetry_find_with_mirrors

        subroutine pb_symmetry_free(symmetry) bind(c)
            import
            type(c_ptr), value :: symmetry
        end subroutine pb_symmetry_free

        integer(c_int) function pb_symmetry_count(symmetry) bind(c)
            import
            type(c_ptr), value :: symmetry
        end function pb_symmetry_count

        type(c_ptr) function pb_symmetry_group(symmetry, finding) bind(c)
            import
            type(c_ptr), value :: symmetry
            integer(c_int), value :: finding
        end function pb_symmetry_group

        type(c_ptr) function pb_symmetry_subgroup(symmetry, finding) bind(c)
            import
            type(c_ptr), value :: symmetry
            integer(c_int), value :: finding
        end function pb_symmetry_subgroup

        integer(c_int) function pb_symmetry_verdict(symmetry, finding) bind(c)
            import
            type(c_ptr), value :: symmetry
            integer(c_int), value :: finding
        end function pb_symmetry_verdict

        integer(c_int) function pb_symmetry_measure(symmetry, finding, measure, out, out_len) &
                bind(c)
            import
            type(c_ptr), value :: symmetry
            integer(c_int), value :: finding, measure
            real(c_double), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_symmetry_measure

        integer(c_int) function pb_map_move(nx, ny, nz, centre, map, rotation, side, options, out, &
                out_len) bind(c)
            import
            integer(c_size_t), value :: nx, ny, nz, side, out_len
            real(c_double), intent(in), optional :: centre(*)
            real(c_float), intent(in) :: map(*)
            real(c_double), intent(in) :: rotation(*)
            type(c_ptr), value :: options
            real(c_float), intent(inout) :: out(*)
        end function pb_map_move
    end interface

    ! Projection images
    interface
        integer(c_int) function pb_slicer_new(side, n_maps, maps, options, slicer) bind(c)
            import
            integer(c_size_t), value :: side, n_maps
            real(c_float), intent(in) :: maps(*)
            type(c_ptr), value :: options
            type(c_ptr), intent(inout) :: slicer
        end function pb_slicer_new

        subroutine pb_slicer_free(slicer) bind(c)
            import
            type(c_ptr), value :: slicer
        end subroutine pb_slicer_free

        integer(c_int) function pb_slicer_apply(slicer, n_images, poses, n_frequencies, &
                frequencies, filters, images, images_len) bind(c)
            import
            type(c_ptr), value :: slicer
            integer(c_size_t), value :: n_images, n_frequencies, images_len
            real(c_double), intent(in) :: poses(*), frequencies(*)
            real(c_float), intent(in), optional :: filters(*)
            real(c_float), intent(inout) :: images(*)
        end function pb_slicer_apply

        integer(c_int) function pb_backprojection_new(side, n_maps, options, sums) bind(c)
            import
            integer(c_size_t), value :: side, n_maps
            type(c_ptr), value :: options
            type(c_ptr), intent(inout) :: sums
        end function pb_backprojection_new

        subroutine pb_backprojection_free(sums) bind(c)
            import
            type(c_ptr), value :: sums
        end subroutine pb_backprojection_free

        integer(c_int) function pb_backprojection_add(sums, n_images, poses, n_frequencies, &
                frequencies, filters, images) bind(c)
            import
            type(c_ptr), value :: sums
            integer(c_size_t), value :: n_images, n_frequencies
            real(c_double), intent(in) :: poses(*), frequencies(*)
            real(c_float), intent(in), optional :: filters(*)
            real(c_float), intent(in) :: images(*)
        end function pb_backprojection_add

        integer(c_int) function pb_backprojection_maps(sums, options, maps, maps_len) bind(c)
            import
            type(c_ptr), value :: sums, options
            real(c_float), intent(inout) :: maps(*)
            integer(c_size_t), value :: maps_len
        end function pb_backprojection_maps

        integer(c_int) function pb_backprojection_merge(sums, other, options) bind(c)
            import
            type(c_ptr), value :: sums, other, options
        end function pb_backprojection_merge

        integer(c_size_t) function pb_backprojection_export_size(sums) bind(c)
            import
            type(c_ptr), value :: sums
        end function pb_backprojection_export_size

        integer(c_int) function pb_backprojection_export(sums, options, out, out_len) bind(c)
            import
            type(c_ptr), value :: sums, options
            real(c_double), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_backprojection_export

        integer(c_int) function pb_backprojection_import(sums, state, state_len) bind(c)
            import
            type(c_ptr), value :: sums
            real(c_double), intent(in) :: state(*)
            integer(c_size_t), value :: state_len
        end function pb_backprojection_import

        integer(c_int) function pb_ctf(n_images, parameters, n_frequencies, frequencies, phases, &
                out, out_len) bind(c)
            import
            integer(c_size_t), value :: n_images, n_frequencies, out_len
            real(c_double), intent(in) :: parameters(*), frequencies(*)
            real(c_double), intent(in), optional :: phases(*)
            real(c_float), intent(inout) :: out(*)
        end function pb_ctf

        integer(c_int) function pb_poses_from_euler(n_images, angles, origins, poses, poses_len) &
                bind(c)
            import
            integer(c_size_t), value :: n_images, poses_len
            real(c_double), intent(in) :: angles(*)
            real(c_double), intent(in), optional :: origins(*)
            real(c_double), intent(inout) :: poses(*)
        end function pb_poses_from_euler

        integer(c_int) function pb_reconstruction_new(side, options, sums) bind(c)
            import
            integer(c_size_t), value :: side
            type(c_ptr), value :: options
            type(c_ptr), intent(inout) :: sums
        end function pb_reconstruction_new

        subroutine pb_reconstruction_free(sums) bind(c)
            import
            type(c_ptr), value :: sums
        end subroutine pb_reconstruction_free

        integer(c_int) function pb_reconstruction_add(sums, n_images, poses, n_frequencies, &
                frequencies, filters, images) bind(c)
            import
            type(c_ptr), value :: sums
            integer(c_size_t), value :: n_images, n_frequencies
            real(c_double), intent(in) :: poses(*), frequencies(*)
            real(c_float), intent(in), optional :: filters(*)
            real(c_float), intent(in) :: images(*)
        end function pb_reconstruction_add

        integer(c_size_t) function pb_reconstruction_size(side) bind(c)
            import
            integer(c_size_t), value :: side
        end function pb_reconstruction_size

        integer(c_int) function pb_reconstruction_equations(sums, group, options, equations, &
                equations_len) bind(c)
            import
            type(c_ptr), value :: sums, group, options
            real(c_float), intent(inout) :: equations(*)
            integer(c_size_t), value :: equations_len
        end function pb_reconstruction_equations

        integer(c_int) function pb_reconstruct(side, equations, equations_len, max_frequency, &
                options, map, map_len, weights, weights_len) bind(c)
            import
            integer(c_size_t), value :: side, equations_len, map_len, weights_len
            real(c_float), intent(in) :: equations(*)
            real(c_double), value :: max_frequency
            type(c_ptr), value :: options
            real(c_float), intent(inout) :: map(*)
            real(c_float), intent(inout), optional :: weights(*)
        end function pb_reconstruct
    end interface

    ! Fitting what breaks the symmetry
    interface
        integer(c_int) function pb_model_new(group, side, n_frequencies, frequencies, n_optics, &
                means, options, model) bind(c)
            import
            type(c_ptr), value :: group, options
            integer(c_size_t), value :: side, n_frequencies, n_optics
            real(c_double), intent(in) :: frequencies(*)
            real(c_float), intent(in) :: means(*)
            type(c_ptr), intent(inout) :: model
        end function pb_model_new

        integer(c_int) function pb_model_with_modes(model, group, counts, support, changes, &
                options, next) bind(c)
            import
            type(c_ptr), value :: model, group, options
            integer(c_int), intent(in) :: counts(*)
            real(c_float), intent(in), optional :: support(*), changes(*)
            type(c_ptr), intent(inout) :: next
        end function pb_model_with_modes

        integer(c_int) function pb_model_with_sites(model, prior, n_elements, elements, support, &
                changes, options, next) bind(c)
            import
            type(c_ptr), value :: model, options
            integer(c_int), value :: prior
            integer(c_size_t), value :: n_elements
            integer(c_int), intent(in) :: elements(*)
            real(c_float), intent(in), optional :: support(*)
            real(c_float), intent(in) :: changes(*)
            type(c_ptr), intent(inout) :: next
        end function pb_model_with_sites

        subroutine pb_model_free(model) bind(c)
            import
            type(c_ptr), value :: model
        end subroutine pb_model_free

        integer(c_size_t) function pb_model_state_count(model) bind(c)
            import
            type(c_ptr), value :: model
        end function pb_model_state_count

        integer(c_size_t) function pb_model_change_count(model) bind(c)
            import
            type(c_ptr), value :: model
        end function pb_model_change_count

        integer(c_size_t) function pb_model_export_size(model) bind(c)
            import
            type(c_ptr), value :: model
        end function pb_model_export_size

        integer(c_int) function pb_model_export(model, out, out_len) bind(c)
            import
            type(c_ptr), value :: model
            real(c_double), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_model_export

        integer(c_int) function pb_model_import(model, state, state_len, options, next) bind(c)
            import
            type(c_ptr), value :: model, options
            real(c_double), intent(in) :: state(*)
            integer(c_size_t), value :: state_len
            type(c_ptr), intent(inout) :: next
        end function pb_model_import

        integer(c_int) function pb_model_evidence(model, half, n_images, poses, filters, images, &
                optics, corrections, options, evidence, evidence_len) bind(c)
            import
            type(c_ptr), value :: model, options
            integer(c_int), value :: half
            integer(c_size_t), value :: n_images, evidence_len
            real(c_double), intent(in) :: poses(*)
            real(c_float), intent(in), optional :: filters(*)
            real(c_float), intent(in) :: images(*)
            integer(c_int), intent(in), optional :: optics(*)
            real(c_double), intent(in), optional :: corrections(*)
            real(c_double), intent(inout) :: evidence(*)
        end function pb_model_evidence

        integer(c_int) function pb_model_tune(model, n_images, evidence, options, gains, &
                gains_len, next) bind(c)
            import
            type(c_ptr), value :: model, options
            integer(c_size_t), value :: n_images, gains_len
            real(c_double), intent(in) :: evidence(*)
            real(c_double), intent(inout) :: gains(*)
            type(c_ptr), intent(inout) :: next
        end function pb_model_tune

        integer(c_int) function pb_pass_new(model, options, pass) bind(c)
            import
            type(c_ptr), value :: model, options
            type(c_ptr), intent(inout) :: pass
        end function pb_pass_new

        subroutine pb_pass_free(pass) bind(c)
            import
            type(c_ptr), value :: pass
        end subroutine pb_pass_free

        integer(c_int) function pb_pass_add(pass, half, n_images, poses, filters, images, optics, &
                weights, corrections, estimates, estimates_len) bind(c)
            import
            type(c_ptr), value :: pass
            integer(c_int), value :: half
            integer(c_size_t), value :: n_images, estimates_len
            real(c_double), intent(in) :: poses(*)
            real(c_float), intent(in), optional :: filters(*)
            real(c_float), intent(in) :: images(*)
            integer(c_int), intent(in), optional :: optics(*)
            real(c_double), intent(in), optional :: weights(*), corrections(*)
            real(c_double), intent(inout), optional :: estimates(*)
        end function pb_pass_add

        integer(c_int) function pb_pass_merge(pass, other) bind(c)
            import
            type(c_ptr), value :: pass, other
        end function pb_pass_merge

        integer(c_size_t) function pb_pass_export_size(pass) bind(c)
            import
            type(c_ptr), value :: pass
        end function pb_pass_export_size

        integer(c_int) function pb_pass_export(pass, out, out_len) bind(c)
            import
            type(c_ptr), value :: pass
            real(c_double), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_pass_export

        integer(c_int) function pb_pass_import(pass, state, state_len) bind(c)
            import
            type(c_ptr), value :: pass
            real(c_double), intent(in) :: state(*)
            integer(c_size_t), value :: state_len
        end function pb_pass_import

        integer(c_int) function pb_pass_figure(pass, figure, out, out_len) bind(c)
            import
            type(c_ptr), value :: pass
            integer(c_int), value :: figure
            real(c_double), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_pass_figure

        integer(c_int) function pb_pass_maps(pass, kind, options, out, out_len) bind(c)
            import
            type(c_ptr), value :: pass, options
            integer(c_int), value :: kind
            real(c_float), intent(inout) :: out(*)
            integer(c_size_t), value :: out_len
        end function pb_pass_maps

        integer(c_int) function pb_pass_step(pass, parts, length, options, next) bind(c)
            import
            type(c_ptr), value :: pass, options
            integer(c_int), value :: parts
            real(c_double), value :: length
            type(c_ptr), intent(inout) :: next
        end function pb_pass_step
    end interface

    ! Published tables
    interface
        integer(c_int) function pb_table_read(group, path, options, table) bind(c)
            import
            type(c_ptr), value :: group, options
            character(kind=c_char), intent(in) :: path(*)
            type(c_ptr), intent(inout) :: table
        end function pb_table_read

        integer(c_int) function pb_table_parse(group, length, text, options, table) bind(c)
            import
            type(c_ptr), value :: group, options
            integer(c_size_t), value :: length
            character(kind=c_char), intent(in) :: text(*)
            type(c_ptr), intent(inout) :: table
        end function pb_table_parse

        subroutine pb_table_free(table) bind(c)
            import
            type(c_ptr), value :: table
        end subroutine pb_table_free

        integer(c_int) function pb_table_min_degree(table) bind(c)
            import
            type(c_ptr), value :: table
        end function pb_table_min_degree

        integer(c_int) function pb_table_max_degree(table) bind(c)
            import
            type(c_ptr), value :: table
        end function pb_table_max_degree

        integer(c_int) function pb_table_irrep_number(table, complex_irrep) bind(c)
            import
            type(c_ptr), value :: table
            integer(c_int), value :: complex_irrep
        end function pb_table_irrep_number

        integer(c_size_t) function pb_table_repair_count(table) bind(c)
            import
            type(c_ptr), value :: table
        end function pb_table_repair_count

        real(c_double) function pb_table_deviation(table) bind(c)
            import
            type(c_ptr), value :: table
        end function pb_table_deviation

        integer(c_int) function pb_table_change_of_basis(table, degree, irrep, real, imaginary, &
                part_len) bind(c)
            import
            type(c_ptr), value :: table
            integer(c_int), value :: degree, irrep
            real(c_double), intent(inout) :: real(*)
            real(c_double), intent(inout), optional :: imaginary(*)
            integer(c_size_t), value :: part_len
        end function pb_table_change_of_basis

        integer(c_int) function pb_from_table(table, basis, n_sets, real, imaginary, out, out_len) &
                bind(c)
            import
            type(c_ptr), value :: table, basis
            integer(c_size_t), value :: n_sets, out_len
            real(c_double), intent(in) :: real(*)
            real(c_double), intent(in), optional :: imaginary(*)
            real(c_double), intent(inout) :: out(*)
        end function pb_from_table

        integer(c_int) function pb_to_table(table, basis, n_sets, coeffs, real, imaginary, &
                part_len) bind(c)
            import
            type(c_ptr), value :: table, basis
            integer(c_size_t), value :: n_sets, part_len
            real(c_double), intent(in) :: coeffs(*)
            real(c_double), intent(inout) :: real(*)
            real(c_double), intent(inout), optional :: imaginary(*)
        end function pb_to_table

        integer(c_int) function pb_table_write(basis, complex_irrep, harmonics, output, user_data) &
                bind(c)
            import
            type(c_ptr), value :: basis, user_data
            integer(c_int), value :: complex_irrep, harmonics
            type(c_funptr), value :: output
        end function pb_table_write
    end interface

    ! End of the generated lines.

contains

    !> A copy of the text that a function such as pb_last_error returns; "" for NULL.
    function from_c_string(address) result(string)
        use, intrinsic :: iso_c_binding, only: c_associated, c_f_pointer
        type(c_ptr), intent(in) :: address
        character(:), allocatable :: string
        character(kind=c_char), pointer :: characters(:)
        interface
            integer(c_size_t) function strlen(text) bind(c)
                import
                type(c_ptr), value :: text
            end function strlen
        end interface

        string = ""
        if (.not. c_associated(address)) return
        call c_f_pointer(address, characters, [strlen(address)])
        string = transfer(characters, repeat(" ", size(characters)))
    end function from_c_string

end module polybasis
