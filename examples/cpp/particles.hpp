// Simulated images of an icosahedral shell, as a refinement with the symmetry imposed leaves them.
#ifndef PARTICLES_HPP
#define PARTICLES_HPP

#include "polybasis.hpp"

#include <complex>

namespace particles
{

using Floats = std::vector<float>;
using Matrix = std::array<double, 9>;

constexpr int side = 16;
constexpr std::size_t n_voxels = std::size_t{side} * side * side;
constexpr std::size_t n_images = 400; // in each half

struct Half {
    polybasis::Vector angles;  // RELION's, in degrees, with errors
    polybasis::Vector origins; // in pixels
    Floats ctfs;
    std::vector<std::complex<float>> images;
    polybasis::Points truth; // for the checks: where each particle has its extra blob, or (0, 0, 0)
};

// A share of the particles has an extra blob at one of the twelve vertices.
Half simulate(const polybasis::Group &group, double share, unsigned seed);

// One of each pair k and -k, without k = 0, in cycles a pixel.
polybasis::Vector half_plane();

std::vector<Matrix> rotations_of(const polybasis::Group &group);
polybasis::Point turned(const Matrix &rotation, const polybasis::Point &point);

// From the centre of the box.
polybasis::Point position_of(std::size_t voxel);
double distance(const polybasis::Point &a, const polybasis::Point &b);

} // namespace particles

#endif
