"""
    Stats(basis, n_shells = 1; threads, memory_cap, progress)

Accumulates the mean and covariance of an ensemble whose law is invariant under the group. No other
task may use one while it changes: give each task its own, and `merge!` them.
"""
mutable struct Stats <: Handle{C.pb_stats}
    pointer::Ptr{C.pb_stats}
    basis::Basis
    n_shells::Int

    function Stats(
        basis::Basis,
        n_shells::Integer = 1;
        threads::Integer = basis.threads,
        settings...,
    )
        stats = new(C_NULL, basis, n_shells)
        with_options(threads; settings...) do options
            acquire!(out -> C.pb_stats_new(basis, n_shells, options, out), stats, C.pb_stats_free)
        end
        return stats
    end
end

function Base.deepcopy_internal(stats::Stats, copies::IdDict)
    return get!(() -> merge!(Stats(stats.basis, stats.n_shells), stats), copies, stats)
end

sample_size(stats::Stats) = (length(stats.basis), stats.n_shells)

"Add samples, `length(basis) × n_shells × ...`."
function add_samples!(stats::Stats, coeffs::AbstractArray{<:Real})
    dense, samples = batch("coeffs", coeffs, sample_size(stats))
    check(() -> C.pb_stats_add(stats, prod(samples), dense))
    return stats
end

function Base.merge!(stats::Stats, other::Stats)
    check(() -> C.pb_stats_merge(stats, other))
    return stats
end

"The whole state as a vector, to send or to store."
function export_state(stats::Stats)
    dims = (Int(C.pb_stats_export_size(stats)),)
    return output((out, len) -> C.pb_stats_export(stats, out, len), dims)
end

"Add the samples of an exported state."
function import_state!(stats::Stats, state::Vector{Float64})
    check(() -> C.pb_stats_import(stats, state, length(state)))
    return stats
end

"The number of samples so far."
sample_count(stats::Stats) = Int(C.pb_stats_count(stats))

"The mean, `length(basis) × n_shells`."
function ensemble_mean(stats::Stats)
    return output((out, len) -> C.pb_stats_mean(stats, out, len), sample_size(stats))
end

"""
An irrep's blocks `(; symmetric, antisymmetric)`. Along each side, the copy runs fastest, then the
degree, then the shell.
"""
function covariance(stats::Stats, irrep::Irrep)
    chosen = c_irrep(stats.basis.group, irrep)
    side = Int(C.pb_stats_block_size(stats, chosen))
    symmetric = zeros(side, side)
    antisymmetric = output((side, side)) do out, len
        C.pb_stats_covariance(stats, chosen, symmetric, out, len)
    end
    return (symmetric = symmetric, antisymmetric = transposed(antisymmetric))
end

"The variance of each shell's function at `3 × ...` points, as `... × n_shells`."
function variance(stats::Stats, points::AbstractArray{<:Real})
    xyz, places = batch("points", points, (3,))
    return output((places..., stats.n_shells)) do out, len
        C.pb_stats_variance(stats, prod(places), xyz, out, len)
    end
end
