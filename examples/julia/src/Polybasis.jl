"""
Real orthonormal functions on the sphere that transform as the irreps of a finite point group.

Arrays are column-major: points are `3 × ...` and coefficients `length(basis) × ...`, where any
further dimensions form a batch. Irreps, elements, copies and rows count from 1.
"""
module Polybasis

export Basis, Grid, Group, PolybasisError, Stats
export frame, irrep_dim, irrep_index, irrep_matrices, irrep_names, multiplicity, order, rotations
export degrees, evaluate, evaluate!, evaluate_gradient, labels
export from_harmonics, power, project, rotate, synthesize, synthesize_adjoint, to_harmonics
export analyze, nodes, quadrature_weights
export add_samples!, covariance, ensemble_mean, export_state, import_state!, sample_count, variance

include("LibPolybasis.jl")
import .LibPolybasis as C

include("calls.jl")
include("options.jl")
include("group.jl")
include("basis.jl")
include("expansion.jl")
include("grid.jl")
include("stats.jl")

end
