mutable struct Options <: Handle{C.pb_options}
    pointer::Ptr{C.pb_options}
    Options() = acquire!(C.pb_options_new, new(C_NULL), C.pb_options_free)
end

# An exception must not unwind through C, so it waits here.
mutable struct Progress
    callback::Any
    thrown::Union{Nothing, Some{Any}}
end

function pb_progress_fn(fraction::Cdouble, user_data::Ptr{Cvoid})
    progress = unsafe_pointer_to_objref(user_data)::Progress
    try
        return Cint(progress.callback(fraction) === false)
    catch exception
        progress.thrown = Some{Any}(exception)
        return Cint(1)
    end
end

# Returns `call(options)`.
function with_options(call, threads::Integer; memory_cap = nothing, progress = nothing)
    options = Options()
    check(() -> C.pb_options_set_threads(options, threads))
    isnothing(memory_cap) || check(() -> C.pb_options_set_memory_cap(options, memory_cap))
    isnothing(progress) && return call(options)
    return with_progress(call, options, Progress(progress, nothing))
end

function with_progress(call, options::Options, progress::Progress)
    callback = @cfunction(pb_progress_fn, Cint, (Cdouble, Ptr{Cvoid}))
    user_data = pointer_from_objref(progress)
    check(() -> C.pb_options_set_progress(options, callback, user_data))
    try
        return GC.@preserve progress call(options)
    finally
        isnothing(progress.thrown) || throw(something(progress.thrown))
    end
end
