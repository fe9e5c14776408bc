// From particle images and RELION's Euler angles to an icosahedral map and its half maps.
// The images are simulated in Fourier space, where a reconstruction code has them after its FFT.
#include "polybasis.hpp"

#include <cmath>
#include <complex>
#include <cstdlib>
#include <iostream>
#include <numeric>
#include <random>

namespace
{

using polybasis::check;
using polybasis::Vector;
using Floats = std::vector<float>;

constexpr int side = 32;
constexpr std::size_t n_voxels = std::size_t{side} * side * side;
constexpr double pixel_size = 4; // in Å
constexpr double sigma = 1.3;    // of each blob, in voxels
constexpr double pi = 3.14159265358979323846;

// What a STAR file and a stack hold for a batch of particles.
struct Batch {
    std::size_t count = 0;
    Vector angles;      // rot, tilt and psi, in degrees
    Vector origins;     // in pixels
    Vector microscopes; // the nine parameters of pb_ctf()
    std::vector<std::complex<float>> images;
};

// One of each pair k and -k within Nyquist, in cycles for each `unit` of a pixel's length.
Vector half_plane(double unit)
{
    Vector frequencies;
    for (int y = 1 - side / 2; y < side / 2; y++) {
        for (int x = y < 0 ? 1 : 0; x * x + y * y < side * side / 4; x++) {
            frequencies.insert(frequencies.end(), {x / (side * unit), y / (side * unit)});
        }
    }
    return frequencies;
}

Vector poses_of(const Batch &batch)
{
    Vector poses(8 * batch.count);
    check(pb_poses_from_euler(batch.count, batch.angles.data(), batch.origins.data(), poses.data(),
                              poses.size()));
    return poses;
}

Floats ctfs_of(const Batch &batch)
{
    const Vector k = half_plane(pixel_size);
    Floats ctfs(batch.count * k.size() / 2);
    check(pb_ctf(batch.count, batch.microscopes.data(), k.size() / 2, k.data(), nullptr,
                 ctfs.data(), ctfs.size()));
    return ctfs;
}

Floats equations_of(const std::vector<Batch> &batches, const polybasis::Group &group)
{
    const auto sums =
        polybasis::make_handle(pb_reconstruction_free, pb_reconstruction_new, side, nullptr);
    const Vector k = half_plane(1);
    for (const Batch &batch : batches) {
        check(pb_reconstruction_add(sums.get(), batch.count, poses_of(batch).data(), k.size() / 2,
                                    k.data(), ctfs_of(batch).data(),
                                    reinterpret_cast<const float *>(batch.images.data())));
    }
    Floats equations(pb_reconstruction_size(side));
    check(pb_reconstruction_equations(sums.get(), group.get(), nullptr, equations.data(),
                                      equations.size()));
    return equations;
}

Floats solve(const Floats &equations)
{
    Floats map(n_voxels);
    check(pb_reconstruct(side, equations.data(), equations.size(), 0.5, nullptr, map.data(),
                         map.size(), nullptr, 0));
    return map;
}

// The rest simulates a shell of Gaussian blobs, and checks the maps against it.

polybasis::Points sites_of(const polybasis::Group &group)
{
    polybasis::Points sites(pb_group_order(group.get()));
    Vector rotations(9 * sites.size());
    check(pb_group_rotations(group.get(), rotations.data(), rotations.size()));
    for (std::size_t row = 0; row < 3 * sites.size(); row++) {
        sites[row / 3][row % 3] =
            2 * rotations[3 * row] + 3 * rotations[3 * row + 1] + 9 * rotations[3 * row + 2];
    }
    return sites;
}

Batch simulate(const polybasis::Points &sites, std::size_t count, std::mt19937 &random)
{
    const auto uniform = [&](double low, double high) {
        return std::uniform_real_distribution<double>(low, high)(random);
    };
    Batch batch;
    batch.count = count;
    for (std::size_t image = 0; image < count; image++) {
        const double defocus = uniform(1e4, 3e4);
        const double tilt = std::acos(uniform(-1, 1)) * 180 / pi;
        batch.angles.insert(batch.angles.end(), {uniform(0, 360), tilt, uniform(0, 360)});
        batch.origins.insert(batch.origins.end(), {uniform(-2, 2), uniform(-2, 2)});
        batch.microscopes.insert(batch.microscopes.end(),
                                 {defocus, defocus, 0, 300, 2.7, 0.1, 0, 0, 1});
    }
    const Vector k = half_plane(1);
    const Vector poses = poses_of(batch);
    const Floats ctfs = ctfs_of(batch);
    std::normal_distribution<double> noise(0, 20);
    for (std::size_t sample = 0; sample < ctfs.size(); sample++) {
        const double *pose = &poses[8 * (sample / (k.size() / 2))];
        const double kx = k[2 * sample % k.size()];
        const double ky = k[2 * sample % k.size() + 1];
        std::complex<double> sum = 0;
        for (const polybasis::Point &site : sites) {
            const double x = std::inner_product(site.begin(), site.end(), pose, pose[3]);
            const double y = std::inner_product(site.begin(), site.end(), pose + 4, pose[7]);
            sum += std::polar(1.0, -2 * pi * (kx * x + ky * y));
        }
        sum *= ctfs[sample] * std::pow(2 * pi * sigma * sigma, 1.5) *
               std::exp(-2 * pi * pi * sigma * sigma * (kx * kx + ky * ky));
        batch.images.emplace_back(sum + std::complex<double>{noise(random), noise(random)});
    }
    return batch;
}

double relative_error(const Floats &map, const polybasis::Points &sites)
{
    double error = 0;
    double norm = 0;
    for (int voxel = 0; voxel < static_cast<int>(n_voxels); voxel++) {
        const int x = voxel % side - side / 2;
        const int y = voxel / side % side - side / 2;
        const int z = voxel / (side * side) - side / 2;
        double density = 0;
        for (const polybasis::Point &site : sites) {
            const double distance = std::hypot(x - site[0], y - site[1], z - site[2]);
            density += std::exp(-distance * distance / (2 * sigma * sigma));
        }
        error += std::pow(map[voxel] - density, 2);
        norm += density * density;
    }
    return std::sqrt(error / norm);
}

} // namespace

int main()
{
    try {
        const polybasis::Group group("relion:I");
        const polybasis::Points sites = sites_of(group);
        std::mt19937 random(1);
        Floats whole(pb_reconstruction_size(side));
        double least = 1;
        for (int half = 1; half <= 2; half++) {
            const Floats equations =
                equations_of({simulate(sites, 50, random), simulate(sites, 50, random)}, group);
            const double error = relative_error(solve(equations), sites);
            std::cout << "Half map " << half << " is off by " << error << '\n';
            least = std::fmin(least, error);
            for (std::size_t i = 0; i < whole.size(); i++) {
                whole[i] += equations[i]; // as MPI_Allreduce would, over ranks
            }
        }
        const double error = relative_error(solve(whole), sites);
        std::cout << "The whole map is off by " << error << '\n';
        // Twice the images leave 1/√2 of the noise.
        if (!(error < 0.8 * least && error < 0.1)) {
            throw std::runtime_error("The map is not the shell.");
        }
    } catch (const std::exception &error) {
        std::cerr << error.what() << '\n';
        return EXIT_FAILURE;
    }
    std::cout << "All checks passed.\n";
    return EXIT_SUCCESS;
}
