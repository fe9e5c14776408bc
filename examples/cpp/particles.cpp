#include "particles.hpp"

#include <cmath>
#include <numeric>
#include <random>

namespace particles
{

using polybasis::check;
using polybasis::Point;
using polybasis::Vector;

namespace
{

constexpr double pi = 3.14159265358979323846;
constexpr double pixel_size = 8; // in Å
constexpr double sigma = 1.1;    // of each blob, in voxels
constexpr double noise = 12;

// In this group's frame, z is a five-fold axis.
constexpr Point vertex = {0, 0, 5};
constexpr Point subunit = {2, 0.8, 4};

Floats shell_of(const std::vector<Matrix> &rotations)
{
    Floats map(n_voxels);
    for (const Matrix &rotation : rotations) {
        for (std::size_t voxel = 0; voxel < n_voxels; voxel++) {
            const double radius = distance(position_of(voxel), turned(rotation, subunit)) / sigma;
            map[voxel] += static_cast<float>(std::exp(-radius * radius / 2));
        }
    }
    return map;
}

// The transform of a blob's projection.
std::complex<double> blob(const Point &place, const double *pose, const double *k)
{
    const double x = std::inner_product(place.begin(), place.end(), pose, pose[3]);
    const double y = std::inner_product(place.begin(), place.end(), pose + 4, pose[7]);
    const double decay = 2 * pi * pi * sigma * sigma * (k[0] * k[0] + k[1] * k[1]);
    return std::polar(2 * std::pow(2 * pi * sigma * sigma, 1.5) * std::exp(-decay),
                      -2 * pi * (k[0] * x + k[1] * y));
}

} // namespace

Half simulate(const polybasis::Group &group, double share, unsigned seed)
{
    std::mt19937 random(seed);
    std::uniform_real_distribution<double> uniform;
    std::normal_distribution<double> normal;
    const std::vector<Matrix> rotations = rotations_of(group);
    Half half;
    Vector microscopes;
    for (std::size_t image = 0; image < n_images; image++) {
        const double defocus = 2e4 + 3e4 * uniform(random);
        const double tilt = std::acos(2 * uniform(random) - 1) * 180 / pi;
        half.angles.insert(half.angles.end(), {360 * uniform(random), tilt, 360 * uniform(random)});
        half.origins.insert(half.origins.end(), {normal(random), normal(random)});
        microscopes.insert(microscopes.end(), {defocus, defocus, 0, 300, 2.7, 0.1, 0, 0, 1});
        const Point place = turned(rotations[random() % rotations.size()], vertex);
        half.truth.push_back(uniform(random) < share ? place : Point{});
    }
    Vector poses(8 * n_images);
    check(pb_poses_from_euler(n_images, half.angles.data(), half.origins.data(), poses.data(),
                              poses.size()));
    for (double &angle : half.angles) {
        angle += normal(random);
    }

    const Vector k = half_plane();
    const std::size_t n_frequencies = k.size() / 2;
    Vector in_angstroms = k;
    for (double &entry : in_angstroms) {
        entry /= pixel_size;
    }
    half.ctfs.resize(n_images * n_frequencies);
    half.images.resize(half.ctfs.size());
    check(pb_ctf(n_images, microscopes.data(), n_frequencies, in_angstroms.data(), nullptr,
                 half.ctfs.data(), half.ctfs.size()));
    const Floats shell = shell_of(rotations);
    const auto slicer =
        polybasis::make_handle(pb_slicer_free, pb_slicer_new, side, 1, shell.data(), nullptr);
    check(pb_slicer_apply(slicer.get(), n_images, poses.data(), n_frequencies, k.data(),
                          half.ctfs.data(), reinterpret_cast<float *>(half.images.data()),
                          2 * half.images.size()));
    for (std::size_t sample = 0; sample < half.images.size(); sample++) {
        const std::size_t image = sample / n_frequencies;
        std::complex<double> extra{noise * normal(random), noise * normal(random)};
        if (half.truth[image] != Point{}) {
            extra += double{half.ctfs[sample]} *
                     blob(half.truth[image], &poses[8 * image], &k[2 * (sample % n_frequencies)]);
        }
        half.images[sample] += extra;
    }
    return half;
}

Vector half_plane()
{
    Vector frequencies;
    for (int y = 1 - side / 2; y < side / 2; y++) {
        for (int x = y > 0 ? 0 : 1; x * x + y * y < side * side / 4; x++) {
            frequencies.insert(frequencies.end(), {x / double{side}, y / double{side}});
        }
    }
    return frequencies;
}

std::vector<Matrix> rotations_of(const polybasis::Group &group)
{
    std::vector<Matrix> rotations(pb_group_order(group.get()));
    check(pb_group_rotations(group.get(), reinterpret_cast<double *>(rotations.data()),
                             9 * rotations.size()));
    return rotations;
}

Point turned(const Matrix &rotation, const Point &point)
{
    Point out{};
    for (std::size_t i = 0; i < 9; i++) {
        out[i / 3] += rotation[i] * point[i % 3];
    }
    return out;
}

Point position_of(std::size_t voxel)
{
    Point position{};
    for (double &coordinate : position) {
        const int offset = static_cast<int>(voxel % side) - side / 2;
        coordinate = offset;
        voxel /= side;
    }
    return position;
}

double distance(const Point &a, const Point &b)
{
    return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

} // namespace particles
