"A failed call: its `status`, such as `LibPolybasis.PB_ERROR_GROUP_NAME`, and its `message`."
struct PolybasisError <: Exception
    status::Cint
    message::String
end

Base.showerror(io::IO, failure::PolybasisError) = print(io, "PolybasisError: ", failure.message)

"""
    check(call)

Run `call()`, which returns a status of the C API, and throw its failure as a `PolybasisError`.
"""
function check(call)
    # The message belongs to the thread, and a progress callback may yield: pin the task.
    task = current_task()
    was_sticky = task.sticky
    task.sticky = true
    try
        status = call()
        status == C.PB_OK || throw(PolybasisError(status, unsafe_string(C.pb_last_error())))
    finally
        task.sticky = was_sticky
    end
    return nothing
end

# A mutable struct whose `pointer` is a C handle. Given to a C function as it is, and not as its
# pointer, it cannot be finalized during the call.
abstract type Handle{T} end

function Base.unsafe_convert(::Type{Ptr{T}}, handle::Handle{T}) where {T}
    handle.pointer == C_NULL && throw(ArgumentError("The handle was finalized or deserialized."))
    return handle.pointer
end

# A second struct with the same pointer would dangle, and handles other than Stats never change.
Base.deepcopy_internal(handle::Handle, ::IdDict) = handle

# Has `make(out)` create the C object of an empty handle, and `free` release it with the handle.
function acquire!(make, handle::Handle{T}, free) where {T}
    out = Ref{Ptr{T}}(C_NULL)
    check(() -> make(out))
    handle.pointer = out[]
    finalizer(handle) do dying
        free(dying.pointer)
        dying.pointer = C_NULL
    end
    return handle
end

# A dense array whose size starts with `leading`, and the rest of its size. The C API takes no
# lengths for inputs, so every input array passes through here.
function batch(name::String, array::AbstractArray{<:Real}, leading::Dims{N}) where {N}
    dense = convert(Array{Float64}, array)
    if ndims(dense) < N || size(dense)[1:N] != leading
        throw(DimensionMismatch("The size of $name is $(size(dense)), but must start $leading."))
    end
    return dense, size(dense)[(N + 1):end]
end

function exactly(name::String, array::AbstractArray{<:Real}, dims::Dims)
    dense, rest = batch(name, array, dims)
    isempty(rest) || throw(DimensionMismatch("The size of $name must be $dims."))
    return dense
end

# A new array, which `write_into(out, len)` fills.
function output(write_into, dims::Dims, ::Type{T} = Float64) where {T}
    out = Array{T}(undef, dims)
    check(() -> write_into(out, length(out)))
    return out
end

# C stores a matrix row by row, so every matrix is transposed as it crosses the border.
transposed(matrix::Matrix) = permutedims(matrix, (2, 1))
transposed(matrices::Array{<:Any, 3}) = permutedims(matrices, (2, 1, 3))

c_rotation(rotation::AbstractMatrix{<:Real}) = transposed(exactly("rotation", rotation, (3, 3)))
