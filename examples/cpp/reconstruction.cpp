#include "reconstruction.hpp"

#include <future>
#include <numeric>
#include <stdexcept>

using polybasis::Vector;

namespace
{

double dot(const Vector &a, const Vector &b)
{
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

void add_scaled(Vector &sum, double factor, const Vector &term)
{
    for (std::size_t i = 0; i < sum.size(); i++) {
        sum[i] += factor * term[i];
    }
}

// Sums the back-projections of image(particle). A worker's exception reaches the caller.
template <class Image>
Vector back_project(const polybasis::Basis &basis, const std::vector<Particle> &particles,
                    std::size_t threads, const Image &image)
{
    const auto sum_share = [&](std::size_t first) {
        Vector sum(basis.size());
        for (std::size_t p = first; p < particles.size(); p += threads) {
            add_scaled(sum, 1,
                       basis.synthesize_adjoint(image(particles[p]), particles[p].directions));
        }
        return sum;
    };
    std::vector<std::future<Vector>> shares;
    for (std::size_t thread = 0; thread < threads; thread++) {
        shares.push_back(std::async(std::launch::async, sum_share, thread));
    }
    Vector total(basis.size());
    for (auto &share : shares) {
        add_scaled(total, 1, share.get());
    }
    return total;
}

} // namespace

// Conjugate gradients on the normal equations.
Vector reconstruct(const polybasis::Basis &basis, const std::vector<Particle> &particles,
                   std::size_t threads)
{
    constexpr int max_steps = 200;
    constexpr double tolerance = 1e-13;

    Vector coeffs(basis.size());
    Vector residual = back_project(basis, particles, threads,
                                   [](const Particle &particle) { return particle.values; });
    Vector search = residual;
    const auto project = [&](const Particle &particle) {
        return basis.synthesize(search, particle.directions);
    };
    const double goal = tolerance * tolerance * dot(residual, residual);

    for (int step = 0; step < max_steps; step++) {
        const double misfit = dot(residual, residual);
        if (misfit <= goal) {
            return coeffs;
        }
        const Vector response = back_project(basis, particles, threads, project);
        const double length = misfit / dot(search, response);
        add_scaled(coeffs, length, search);
        add_scaled(residual, -length, response);
        Vector next = residual;
        add_scaled(next, dot(residual, residual) / misfit, search);
        search = next;
    }
    throw std::runtime_error("The reconstruction did not converge.");
}
