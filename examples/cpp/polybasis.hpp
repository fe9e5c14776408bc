// RAII handles and exceptions over the part of the C API that this program uses.
#ifndef POLYBASIS_HPP
#define POLYBASIS_HPP

#include <polybasis.h>

#include <array>
#include <cstddef>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace polybasis
{

using Point = std::array<double, 3>;
using Points = std::vector<Point>;
using Vector = std::vector<double>;
static_assert(sizeof(Point) == 3 * sizeof(double), "Points must be laid out as [n][3]");

// Copies the message on the thread that failed, so it may be caught on any other.
class Error : public std::runtime_error
{
  public:
    explicit Error(pb_status status) : std::runtime_error(pb_last_error()), status_(status)
    {
    }
    pb_status status() const noexcept
    {
        return status_;
    }

  private:
    pb_status status_;
};

inline void check(pb_status status)
{
    if (status != PB_OK) {
        throw Error(status);
    }
}

// The C API takes lengths for outputs only.
inline const double *input(const Vector &numbers, std::size_t size)
{
    if (numbers.size() != size) {
        throw std::invalid_argument("An input has " + std::to_string(numbers.size()) +
                                    " numbers, but needs " + std::to_string(size) + ".");
    }
    return numbers.data();
}

inline const double *xyz(const Points &points)
{
    return reinterpret_cast<const double *>(points.data());
}

template <class T> using Handle = std::unique_ptr<T, void (*)(T *)>;

// Calls a C function whose last argument receives a handle.
template <class T, class Create, class... Arguments>
Handle<T> make_handle(void (*destroy)(T *), Create create, Arguments... arguments)
{
    T *made = nullptr;
    check(create(arguments..., &made));
    return {made, destroy};
}

class Group
{
  public:
    explicit Group(const std::string &name)
        : handle_(make_handle(pb_group_free, pb_group_new, name.c_str()))
    {
    }

    const pb_group *get() const noexcept
    {
        return handle_.get();
    }

    int irrep(const std::string &name) const
    {
        int found = 0;
        check(pb_irrep_find(get(), name.c_str(), &found));
        return found;
    }

  private:
    Handle<pb_group> handle_;
};

// Threads share one without locks. It may outlive its group.
class Basis
{
  public:
    Basis(const Group &group, int min_degree, int max_degree, int irrep = PB_ALL_IRREPS)
        : handle_(make_handle(pb_basis_free, pb_basis_new, group.get(), min_degree, max_degree,
                              irrep, nullptr))
    {
    }

    const pb_basis *get() const noexcept
    {
        return handle_.get();
    }
    std::size_t size() const noexcept
    {
        return pb_basis_size(get());
    }

    std::size_t index(int degree, int irrep, int copy, int row) const
    {
        std::size_t found = 0;
        check(pb_basis_index(get(), degree, irrep, copy, row, &found));
        return found;
    }

    // [n_points][size]
    Vector eval(const Points &points) const
    {
        Vector values(points.size() * size());
        check(pb_eval(get(), points.size(), xyz(points), values.data(), values.size()));
        return values;
    }

    Vector synthesize(const Vector &coeffs, const Points &points) const
    {
        Vector values(points.size());
        check(pb_synthesize(get(), 1, input(coeffs, size()), points.size(), xyz(points),
                            values.data(), values.size()));
        return values;
    }

    Vector synthesize_adjoint(const Vector &values, const Points &points) const
    {
        Vector coeffs(size());
        check(pb_synthesize_adjoint(get(), 1, input(values, points.size()), points.size(),
                                    xyz(points), nullptr, coeffs.data(), coeffs.size()));
        return coeffs;
    }

  private:
    Handle<pb_basis> handle_;
};

// The default Gauss-Legendre grid of a basis.
class Grid
{
  public:
    explicit Grid(const Basis &basis)
        : handle_(make_handle(pb_grid_free, pb_grid_new, basis.get(), 0, 0, nullptr)),
          basis_size_(basis.size())
    {
    }

    const pb_grid *get() const noexcept
    {
        return handle_.get();
    }

    std::size_t size() const noexcept
    {
        return static_cast<std::size_t>(pb_grid_theta_count(get())) *
               static_cast<std::size_t>(pb_grid_phi_count(get()));
    }

    Points points() const
    {
        Points nodes(size());
        check(pb_grid_points(get(), reinterpret_cast<double *>(nodes.data()), 3 * nodes.size()));
        return nodes;
    }

    Vector analyze(const Vector &values) const
    {
        Vector coeffs(basis_size_);
        check(pb_grid_analyze(get(), 1, input(values, size()), coeffs.data(), coeffs.size()));
        return coeffs;
    }

  private:
    Handle<pb_grid> handle_;
    std::size_t basis_size_;
};

} // namespace polybasis

#endif
