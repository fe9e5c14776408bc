// Reconstructs an icosahedral function from simulated particles, and checks the result.
#include "polybasis.hpp"
#include "reconstruction.hpp"

#include <cmath>
#include <cstdlib>
#include <iostream>
#include <limits>
#include <stdexcept>
#include <string>
#include <vector>

using polybasis::Basis;
using polybasis::Point;
using polybasis::Points;
using polybasis::Vector;

namespace
{

constexpr double pi = 3.14159265358979323846;
constexpr int max_degree = 30;
constexpr std::size_t threads = 4;

void expect_close(const std::string &what, double found, double wanted)
{
    if (!(std::abs(found - wanted) < 1e-11)) {
        throw std::runtime_error(what + " is " + std::to_string(found) + ", which is wrong.");
    }
}

// The object: a bump of degree 30 at each end of the six five-fold axes of the frame "I".
Vector object_at(const Points &directions)
{
    const double tilt = std::atan(2.0);
    Vector values;
    for (const auto &[x, y, z] : directions) {
        double value = std::pow(z, max_degree);
        for (int k = 0; k < 5; k++) {
            const double outward = x * std::cos(2 * pi * k / 5) + y * std::sin(2 * pi * k / 5);
            value += std::pow(std::sin(tilt) * outward + std::cos(tilt) * z, max_degree);
        }
        values.push_back(value);
    }
    return values;
}

Points great_circle(double tilt, double azimuth)
{
    Points circle(64);
    for (std::size_t k = 0; k < circle.size(); k++) {
        const double angle = 2 * pi * static_cast<double>(k) / static_cast<double>(circle.size());
        const double x = std::cos(angle) * std::cos(tilt);
        const double y = std::sin(angle);
        circle[k] = {x * std::cos(azimuth) - y * std::sin(azimuth),
                     x * std::sin(azimuth) + y * std::cos(azimuth),
                     -std::cos(angle) * std::sin(tilt)};
    }
    return circle;
}

// The views lie on a golden spiral.
std::vector<Particle> simulate(int count)
{
    std::vector<Particle> particles;
    for (int p = 0; p < count; p++) {
        const Points circle =
            great_circle(std::acos((p + 0.5) / count), p * pi * (3 - std::sqrt(5.0)));
        particles.push_back({circle, object_at(circle)});
    }
    return particles;
}

void check_values(const Basis &basis)
{
    const Vector values = basis.eval({Point{2, 3, 6}});
    expect_close("The function of degree 6", values[basis.index(6, 0, 0, 0)], -0.253737337508);
    expect_close("The function of degree 15", values[basis.index(15, 0, 0, 0)], -0.190088614210);
    expect_close("The second of degree 30", values[basis.index(30, 0, 1, 0)], 0.095046261976);
}

void check_reconstruction(const Basis &basis)
{
    const polybasis::Grid grid(basis);
    const Vector analysed = grid.analyze(object_at(grid.points()));
    expect_close("The object's mean", analysed[0] / std::sqrt(4 * pi), 6.0 / (max_degree + 1));

    const std::vector<Particle> particles = simulate(200);
    const Vector fitted = reconstruct(basis, particles, threads);
    for (std::size_t i = 0; i < basis.size(); i++) {
        expect_close("Coefficient " + std::to_string(i), fitted[i], analysed[i]);
    }
    const Points &view = particles.front().directions;
    expect_close("The fitted function", basis.synthesize(fitted, view)[0], object_at(view)[0]);
    std::cout << threads << " threads fitted " << basis.size() << " coefficients to "
              << particles.size() << " particles.\n";
}

void check_error_in_a_worker(const Basis &basis)
{
    std::vector<Particle> particles = simulate(8);
    particles[5].directions[17][0] = std::numeric_limits<double>::quiet_NaN();
    try {
        reconstruct(basis, particles, threads);
    } catch (const polybasis::Error &error) {
        if (error.status() != PB_ERROR_NOT_FINITE ||
            std::string(error.what()).find("17") == std::string::npos) {
            throw;
        }
        std::cout << "Refused, as it should be: " << error.what() << '\n';
        return;
    }
    throw std::runtime_error("A pose with NaN was accepted.");
}

} // namespace

int main()
{
    try {
        const polybasis::Group group("I");
        const Basis basis(group, 0, max_degree, group.irrep("A"));
        check_values(basis);
        check_reconstruction(basis);
        check_error_in_a_worker(basis);
    } catch (const std::exception &error) {
        std::cerr << error.what() << '\n';
        return EXIT_FAILURE;
    }
    std::cout << "All checks passed.\n";
    return EXIT_SUCCESS;
}
