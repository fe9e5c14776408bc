"""
    Grid(basis; n_theta, n_phi, threads, memory_cap, progress)

A Gauss-Legendre grid for a basis up to degree L: by default L+1 rings of 2L+2 points. Values on it
are `n_phi × n_theta × ...`, with the rings from north to south.
"""
mutable struct Grid <: Handle{C.pb_grid}
    pointer::Ptr{C.pb_grid}
    basis::Basis

    function Grid(
        basis::Basis;
        n_theta::Integer = 0,
        n_phi::Integer = 0,
        threads::Integer = basis.threads,
        settings...,
    )
        grid = new(C_NULL, basis)
        with_options(threads; settings...) do options
            acquire!(
                out -> C.pb_grid_new(basis, n_theta, n_phi, options, out),
                grid,
                C.pb_grid_free,
            )
        end
        return grid
    end
end

Base.size(grid::Grid) = (Int(C.pb_grid_phi_count(grid)), Int(C.pb_grid_theta_count(grid)))

"The nodes as unit vectors, `3 × n_phi × n_theta`."
nodes(grid::Grid) = output((out, len) -> C.pb_grid_points(grid, out, len), (3, size(grid)...))

"The weight of each node. They add up to 4π."
quadrature_weights(grid::Grid) = output((out, len) -> C.pb_grid_weights(grid, out, len), size(grid))

"The values of expansions on a grid."
function synthesize(grid::Grid, coeffs::AbstractArray{<:Real})
    dense, sets = expansions(grid.basis, coeffs)
    return output((size(grid)..., sets...)) do out, len
        C.pb_grid_synthesize(grid, prod(sets), dense, out, len)
    end
end

"The coefficients of values on a grid; exact for functions of no higher degree than the basis."
function analyze(grid::Grid, samples::AbstractArray{<:Real})
    dense, sets = batch("samples", samples, size(grid))
    return output((length(grid.basis), sets...)) do out, len
        C.pb_grid_analyze(grid, prod(sets), dense, out, len)
    end
end
