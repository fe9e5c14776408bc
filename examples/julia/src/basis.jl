"""
    Basis(group, degrees; irrep, threads, memory_cap, progress)

The functions of a range of degrees, for one `irrep` or by default for all. Tasks may share a basis.

`threads` (default 1; 0 for all processors) holds for every later call, and is the default of a
`Grid` or `Stats`. `memory_cap` is in bytes. `progress(fraction)` cancels the call by returning
`false`, or by throwing.
"""
mutable struct Basis <: Handle{C.pb_basis}
    pointer::Ptr{C.pb_basis}
    group::Group
    threads::Int

    function Basis(
        group::Group,
        span::AbstractUnitRange{<:Integer};
        irrep = nothing,
        threads::Integer = 1,
        settings...,
    )
        basis = new(C_NULL, group, threads)
        chosen = c_irrep(group, irrep)
        with_options(threads; settings...) do options
            acquire!(basis, C.pb_basis_free) do out
                C.pb_basis_new(group, first(span), last(span), chosen, options, out)
            end
        end
        return basis
    end
end

Base.length(basis::Basis) = Int(C.pb_basis_size(basis))

function Base.show(io::IO, basis::Basis)
    return print(io, "Basis of ", length(basis), " functions of ", basis.group)
end

"The degrees that were asked for."
degrees(basis::Basis) = Int(C.pb_basis_min_degree(basis)):Int(C.pb_basis_max_degree(basis))

"The `(; degree, irrep, copy, row)` of each function."
function labels(basis::Basis)
    table = output((out, len) -> C.pb_basis_labels(basis, out, len), (4, length(basis)), Cint)
    return map(eachcol(table)) do label
        (degree = Int(label[1]), irrep = label[2] + 1, copy = label[3] + 1, row = label[4] + 1)
    end
end

"Every function at `3 × ...` points, as `length(basis) × ...`."
function evaluate(basis::Basis, points::AbstractArray{<:Real})
    out = Array{Float64}(undef, (length(basis), size(points)[2:end]...))
    return evaluate!(out, basis, points)
end

"As `evaluate`, into an array of `Float64` or `Float32`."
function evaluate!(
    out::Union{Array{Float64}, Array{Float32}},
    basis::Basis,
    points::AbstractArray{<:Real},
)
    xyz, places = batch("points", points, (3,))
    dims = (length(basis), places...)
    size(out) == dims || throw(DimensionMismatch("The size of the output must be $dims."))
    Base.mightalias(out, xyz) && throw(ArgumentError("The output overlaps the points."))
    c_eval = eltype(out) === Float64 ? C.pb_eval : C.pb_eval_float
    check(() -> c_eval(basis, prod(places), xyz, out, length(out)))
    return out
end

"The Cartesian gradients of F(x/|x|) at `3 × ...` points, as `length(basis) × 3 × ...`."
function evaluate_gradient(basis::Basis, points::AbstractArray{<:Real})
    xyz, places = batch("points", points, (3,))
    return output((length(basis), 3, places...)) do out, len
        C.pb_eval_gradient(basis, prod(places), xyz, C_NULL, 0, out, len)
    end
end
