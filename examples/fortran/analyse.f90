!> Evaluates basis functions, analyses a function, passes over images and handles an error. Stops if
!> a value is wrong.
program analyse
    use, intrinsic :: iso_c_binding, only: c_double, c_float, c_int, c_null_char, c_null_ptr, &
        c_ptr, c_size_t
    use polybasis
    implicit none (type, external)

    real(c_double), parameter :: pi = acos(-1.0_c_double)
    integer(c_size_t), parameter :: one = 1

    print "(2a)", "polybasis ", from_c_string(pb_version())
    call check_value("O", 4, "A1", 0, [-0.032035353527_c_double])
    call check_value("I", 30, "A", 1, [0.095046261976_c_double])
    call check_value("O", 100, "E", 16, [0.000267913507_c_double, 0.145724335504_c_double])
    call check_value("D7", 10, "E3", 2, [-0.000927814450_c_double, -0.000395733476_c_double])
    call analyse_xyz()
    call measure_noise()
    call handle_error()
    print "(a)", "All checks passed."

contains

    subroutine require(status)
        integer(c_int), intent(in) :: status
        character(:), allocatable :: message

        if (status == PB_OK) return
        message = from_c_string(pb_last_error())
        error stop message
    end subroutine require

    !> One copy of an irrep has these rows in the direction (2, 3, 6).
    subroutine check_value(group_name, degree, irrep_name, copy, rows)
        character(*), intent(in) :: group_name, irrep_name
        integer(c_int), intent(in) :: degree, copy
        real(c_double), intent(in) :: rows(:)
        real(c_double), parameter :: point(3) = [2, 3, 6]
        real(c_double), allocatable :: values(:, :)
        type(c_ptr) :: group, basis
        integer(c_int) :: irrep, copies

        call require(pb_group_new(group_name // c_null_char, group))
        call require(pb_irrep_find(group, irrep_name // c_null_char, irrep))
        call require(pb_basis_new(group, degree, degree, irrep, c_null_ptr, basis))
        copies = pb_irrep_multiplicity(group, irrep, degree)
        allocate (values(pb_irrep_dim(group, irrep), 0:copies - 1))
        call require(pb_eval(basis, one, point, values, size(values, kind=c_size_t)))
        call pb_basis_free(basis)
        call pb_group_free(group)

        print "(a2, i5, 1x, a2, i3, *(f17.12))", group_name, degree, irrep_name, copy, &
            values(:, copy)
        if (.not. all(abs(values(:, copy) - rows) < 1e-11_c_double)) error stop "A value is wrong."
    end subroutine check_value

    !> Under the cube's rotations, xyz is one function, of degree 3 and irrep A2.
    subroutine analyse_xyz()
        real(c_double), allocatable :: points(:, :, :), coeffs(:)
        type(c_ptr) :: group, basis, grid
        integer(c_size_t) :: largest
        integer(c_int) :: degree, irrep
        character(:), allocatable :: name

        call require(pb_group_new("O" // c_null_char, group))
        call require(pb_basis_new(group, 0, 6, PB_ALL_IRREPS, c_null_ptr, basis))
        call require(pb_grid_new(basis, 0, 0, c_null_ptr, grid))
        allocate (points(3, pb_grid_phi_count(grid), pb_grid_theta_count(grid)))
        allocate (coeffs(0:pb_basis_size(basis) - 1))
        call require(pb_grid_points(grid, points, size(points, kind=c_size_t)))
        call require(pb_grid_analyze(grid, one, product(points, dim=1), coeffs, &
            size(coeffs, kind=c_size_t)))

        largest = maxloc(abs(coeffs), dim=1) - 1
        call require(pb_basis_label(basis, largest, degree=degree, irrep=irrep))
        name = from_c_string(pb_irrep_name(group, irrep))
        call pb_grid_free(grid)
        call pb_basis_free(basis)
        call pb_group_free(group)

        print "(a, i0, 2a)", "xyz has degree ", degree, " and irrep ", name
        if (degree /= 3 .or. name /= "A2") error stop "The label is wrong."
        coeffs(largest) = coeffs(largest) - sqrt(4 * pi / 105)
        if (.not. norm2(coeffs) < 1e-13_c_double) error stop "The coefficients are wrong."
    end subroutine analyse_xyz

    !> The first pass takes all of the images' power for noise: 3 + 4i gives each part 25/2.
    subroutine measure_noise()
        real(c_double), parameter :: frequencies(2, 2) = &
            reshape([1, 0, 1, 2], [2, 2]) / 8.0_c_double
        real(c_double), parameter :: pose(4, 2) = reshape([1, 0, 0, 0, 0, 1, 0, 0], [4, 2])
        real(c_float), parameter :: image(2, 2) = reshape([3, 4, 4, -3], [2, 2])
        real(c_float), parameter :: means(8, 8, 8, 2) = 0
        real(c_double) :: noise(2, 2)
        type(c_ptr) :: group, model, next, pass
        integer(c_int) :: half

        call require(pb_group_new("D2" // c_null_char, group))
        call require(pb_model_new(group, 8 * one, 2 * one, frequencies, one, means, c_null_ptr, &
            model))
        call require(pb_pass_new(model, c_null_ptr, pass))
        do half = 0, 1
            call require(pb_pass_add(pass, half, one, pose, images=image, estimates_len=0 * one))
        end do
        call require(pb_pass_step(pass, PB_STEP_MEAN, 1.0_c_double, c_null_ptr, next))
        call pb_pass_free(pass)
        call require(pb_pass_new(next, c_null_ptr, pass))
        call require(pb_pass_figure(pass, PB_FIGURE_NOISE, noise, size(noise, kind=c_size_t)))
        call pb_pass_free(pass)
        call pb_model_free(next)
        call pb_model_free(model)
        call pb_group_free(group)

        print "(a, 2f9.5)", "The noise has the variances", sum(noise, dim=2)
        if (.not. all(abs(sum(noise, dim=2) - 12.5_c_double) < 1e-5_c_double)) then
            error stop "The noise is wrong."
        end if
    end subroutine measure_noise

    subroutine handle_error()
        type(c_ptr) :: group
        character(:), allocatable :: message

        if (pb_group_new("Q7" // c_null_char, group) /= PB_ERROR_GROUP_NAME) error stop "Q7 passed."
        message = from_c_string(pb_last_error())
        print "(2a)", "Refused, as it should be: ", message
        if (index(message, "Q7") == 0) error stop "The message does not name the cause."
    end subroutine handle_error

end program analyse
