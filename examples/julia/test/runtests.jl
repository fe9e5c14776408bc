using Polybasis
using Test

const C = Polybasis.LibPolybasis
const POINT = [2, 3, 6]

scattered(dims...) = reshape([sin(i^2) for i in 1:prod(dims)], dims)

function status_of(call)
    try
        call()
    catch failure
        failure isa PolybasisError || rethrow()
        return failure.status
    end
    return C.PB_OK
end

@testset "Polybasis" begin
    @testset "check values" begin
        for (name, degree, irrep, nth_copy, rows) in [
                ("O", 4, "A1", 1, [-0.032035353527]),
                ("O", 100, "E", 17, [0.000267913507, 0.145724335504]),
                ("T", 45, "T", 23, [-0.702233773815, 0.199887867122, -0.000000000163]),
                ("I", 6, "A", 1, [-0.253737337508]),
                ("I", 30, "A", 2, [0.095046261976]),
                ("I", 1000, "A", 34, [-0.425384829354]),
                ("D7", 10, "E3", 3, [-0.00092781445, -0.000395733476]),
            ]
            basis = Basis(Group(name), degree:degree; irrep = irrep)
            chosen = [label.copy == nth_copy for label in labels(basis)]
            @test isapprox(evaluate(basis, POINT)[chosen], rows; atol = 1.0e-11)
            single = evaluate!(zeros(Float32, length(basis)), basis, POINT)
            @test isapprox(single[chosen], rows; atol = 1.0e-7)
        end
    end

    @testset "groups" begin
        group = Group("relion:I")
        @test repr(group) == "Group(\"I:222r\")"
        @test irrep_names(group) == ["A", "T1", "T2", "G", "H"]
        @test multiplicity(group, "A", 30) == 2
        @test repr(Group(rotations(group))) == repr(group)
        @test irrep_names(Group(rotations(Group("Cs")); mirrors = true)) == ["A'", "A''"]
        @test rotations(Group(Group("I"), frame(group))) ≈ rotations(group)
        @test irrep_matrices(Group("I"), "T1") ≈ rotations(Group("I"))
    end

    @testset "matrices are not transposed" begin
        basis = Basis(Group("I"), 0:6)
        coeffs = scattered(length(basis), 2)
        for (element, rotation) in enumerate(eachslice(rotations(basis.group); dims = 3))
            rotated = rotate(basis, rotation, coeffs)
            @test synthesize(basis, rotated, rotation * POINT) ≈ synthesize(basis, coeffs, POINT)
            @test rotate(basis, element, coeffs) ≈ rotated
        end
    end

    @testset "gradients" begin
        gradients = evaluate_gradient(Basis(Group("O"), 1:1), [0, 0, 1])
        @test gradients ≈ sqrt(3 / (4 * pi)) * [1 0 0; 0 1 0; 0 0 0]
    end

    @testset "the power of xyz is in A2" begin
        basis = Basis(Group("O"), 0:4)
        grid = Grid(basis)
        coeffs = analyze(grid, dropdims(prod(nodes(grid); dims = 1); dims = 1))
        wanted = zeros(5, 5)
        wanted[irrep_index(basis.group, "A2"), 4] = 4 * pi / 105
        @test power(basis, coeffs) ≈ wanted
        @test project(basis, "A2", coeffs) ≈ coeffs
    end

    @testset "transforms of a batch undo each other" begin
        basis = Basis(Group("T"), 0:6)
        grid = Grid(basis)
        coeffs = scattered(length(basis), 2)
        samples = synthesize(grid, coeffs)
        weights = quadrature_weights(grid)
        @test size(samples) == (14, 7, 2)
        @test synthesize(basis, coeffs, nodes(grid)) ≈ samples
        @test analyze(grid, samples) ≈ coeffs
        @test synthesize_adjoint(basis, samples, nodes(grid); weights = weights) ≈ coeffs
        @test from_harmonics(basis, to_harmonics(basis, coeffs)) ≈ coeffs
    end

    @testset "statistics" begin
        basis = Basis(Group("C3"), 1:1; irrep = "E")
        stats = add_samples!(Stats(basis, 2), [2 0; 0 3])
        @test covariance(stats, "E").symmetric ≈ [2 0; 0 4.5]
        @test covariance(stats, "E").antisymmetric ≈ [0 3; -3 0]
        @test ensemble_mean(stats) == zeros(2, 2)
        @test variance(stats, [1, 0, 0]) ≈ 3 / (4 * pi) * [2, 4.5]
        @test sample_count(import_state!(deepcopy(stats), export_state(stats))) == 2
        @test sample_count(stats) == 1
    end

    @testset "errors" begin
        basis = Basis(Group("O"), 0:2)
        @test status_of(() -> Group("Q7")) == C.PB_ERROR_GROUP_NAME
        @test status_of(() -> evaluate(basis, [NaN, 0, 0])) == C.PB_ERROR_NOT_FINITE
        @test status_of(() -> Basis(basis.group, 0:9; memory_cap = 1)) == C.PB_ERROR_MEMORY_CAP
        @test_throws ArgumentError Basis(basis.group, 0:2; irrep = 0)
        @test_throws DimensionMismatch evaluate(basis, ones(5, 3))
        @test_throws DimensionMismatch power(basis, ones(8))
        @test_throws DimensionMismatch rotate(basis, ones(2, 2), ones(9))
        @test_throws DimensionMismatch analyze(Grid(basis), ones(3, 6))
        @test_throws DimensionMismatch add_samples!(Stats(basis, 2), ones(9, 1))
        finalize(basis)
        @test_throws ArgumentError evaluate(basis, POINT)
    end

    @testset "each task gets its own message" begin
        tasks = map(1:64) do number
            Threads.@spawn try
                Group("Q$(number)x")
            catch failure
                occursin("Q$(number)x", failure.message)
            end
        end
        @test all(fetch, tasks)
    end

    # The first pass takes all of the images' power for noise: 3 + 4i gives each part 25/2.
    @testset "a pass, through the raw declarations" begin
        ok(status) = @test status == C.PB_OK
        frequencies = [0.125 0.125; 0 0.25]
        pose = Float64[1 0; 0 1; 0 0; 0 0]
        image = Float32[3 4; 4 -3]
        means = zeros(Float32, 8, 8, 8, 2)
        estimates, noise = zeros(9), zeros(2, 2)
        model, next = Ref{Ptr{C.pb_model}}(), Ref{Ptr{C.pb_model}}()
        pass = Ref{Ptr{C.pb_pass}}()
        ok(C.pb_model_new(Group("D2"), 8, 2, frequencies, 1, means, C_NULL, model))
        ok(C.pb_pass_new(model[], C_NULL, pass))
        defaults = (C_NULL, C_NULL, C_NULL)
        for half in 0:1
            ok(C.pb_pass_add(pass[], half, 1, pose, C_NULL, image, defaults..., estimates, 9))
        end
        ok(C.pb_pass_step(pass[], C.PB_STEP_MEAN, 1, C_NULL, next))
        C.pb_pass_free(pass[])
        ok(C.pb_pass_new(next[], C_NULL, pass))
        ok(C.pb_pass_figure(pass[], C.PB_FIGURE_NOISE, noise, length(noise)))
        C.pb_pass_free(pass[])
        C.pb_model_free(model[])
        C.pb_model_free(next[])
        @test estimates[8] == 1
        @test sum(noise; dims = 2) ≈ [12.5, 12.5] atol = 1.0e-5
    end

    @testset "progress" begin
        group = Group("I")
        fractions = Float64[]
        Basis(group, 0:20; threads = 2, progress = fraction -> push!(fractions, fraction))
        @test issorted(fractions) && last(fractions) == 1
        @test status_of(() -> Basis(group, 0:20; progress = _ -> false)) == C.PB_ERROR_CANCELLED
        @test_throws ErrorException Basis(group, 0:20; progress = _ -> error("Stop."))
    end
end
