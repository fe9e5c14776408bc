expansions(basis::Basis, coeffs::AbstractArray{<:Real}) = batch("coeffs", coeffs, (length(basis),))

"The values of expansions at `3 × ...` points. The points' dimensions come before the batch's."
function synthesize(basis::Basis, coeffs::AbstractArray{<:Real}, points::AbstractArray{<:Real})
    dense, sets = expansions(basis, coeffs)
    xyz, places = batch("points", points, (3,))
    return output((places..., sets...)) do out, len
        C.pb_synthesize(basis, prod(sets), dense, prod(places), xyz, out, len)
    end
end

"The adjoint of `synthesize`, with a weight for each point. With quadrature weights it analyses."
function synthesize_adjoint(
    basis::Basis,
    samples::AbstractArray{<:Real},
    points::AbstractArray{<:Real};
    weights = nothing,
)
    xyz, places = batch("points", points, (3,))
    dense, sets = batch("samples", samples, places)
    factors = isnothing(weights) ? C_NULL : exactly("weights", weights, places)
    return output((length(basis), sets...)) do out, len
        C.pb_synthesize_adjoint(basis, prod(sets), dense, prod(places), xyz, factors, out, len)
    end
end

"Take each f(x) to f(R⁻¹x), for a `3 × 3` rotation or the number of one of the group's elements."
function rotate(basis::Basis, rotation::AbstractMatrix{<:Real}, coeffs::AbstractArray{<:Real})
    dense, sets = expansions(basis, coeffs)
    return output(size(dense)) do out, len
        C.pb_rotate(basis, c_rotation(rotation), prod(sets), dense, out, len)
    end
end

function rotate(basis::Basis, element::Integer, coeffs::AbstractArray{<:Real})
    1 <= element <= order(basis.group) || throw(ArgumentError("There is no element $element."))
    dense, sets = expansions(basis, coeffs)
    return output(size(dense)) do out, len
        C.pb_rotate_by_element(basis, element - 1, prod(sets), dense, out, len)
    end
end

"Keep the coefficients of one irrep and zero the others; irrep 1 symmetrises."
function project(basis::Basis, irrep::Irrep, coeffs::AbstractArray{<:Real})
    dense, sets = expansions(basis, coeffs)
    return output(size(dense)) do out, len
        C.pb_project(basis, c_irrep(basis.group, irrep), prod(sets), dense, out, len)
    end
end

"The sums of squared coefficients, `irreps × degrees × ...`."
function power(basis::Basis, coeffs::AbstractArray{<:Real})
    dense, sets = expansions(basis, coeffs)
    return output((irrep_count(basis.group), length(degrees(basis)), sets...)) do out, len
        C.pb_power(basis, prod(sets), dense, out, len)
    end
end

harmonics_size(basis::Basis) = Int(C.pb_harmonics_size(basis, C.PB_HARMONICS_REAL))

"The same functions on plain real harmonics, with S(l,m) at `l^2 + l + m + 1`."
function to_harmonics(basis::Basis, coeffs::AbstractArray{<:Real})
    dense, sets = expansions(basis, coeffs)
    return output((harmonics_size(basis), sets...)) do out, len
        C.pb_to_harmonics(basis, C.PB_HARMONICS_REAL, prod(sets), dense, out, len)
    end
end

"The inverse of `to_harmonics`. What lies outside a partial basis is dropped."
function from_harmonics(basis::Basis, plain::AbstractArray{<:Real})
    dense, sets = batch("plain", plain, (harmonics_size(basis),))
    return output((length(basis), sets...)) do out, len
        C.pb_from_harmonics(basis, C.PB_HARMONICS_REAL, prod(sets), dense, out, len)
    end
end
