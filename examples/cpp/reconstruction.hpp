// Least-squares reconstruction of one Fourier shell from particles of known pose.
#ifndef RECONSTRUCTION_HPP
#define RECONSTRUCTION_HPP

#include "polybasis.hpp"

#include <cstddef>
#include <vector>

// An image is a central slice, which meets a shell in a great circle.
struct Particle {
    polybasis::Points directions;
    polybasis::Vector values;
};

// The coefficients that fit the particles best. The threads, at least one, share the basis.
polybasis::Vector reconstruct(const polybasis::Basis &basis, const std::vector<Particle> &particles,
                              std::size_t threads);

#endif
