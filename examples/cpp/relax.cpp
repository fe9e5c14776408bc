// From images and Euler angles to the answer of `polybasis relax`, with no hint: what the particles
// have at one site, where it is, how many have it, and which site each has it at.
#include "particles.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <iostream>
#include <numeric>
#include <optional>

namespace
{

using namespace particles;
using polybasis::check;
using polybasis::Group;
using polybasis::make_handle;
using polybasis::Point;
using polybasis::Vector;
using Model = polybasis::Handle<pb_model>;
using Pass = polybasis::Handle<pb_pass>;

// A row of estimates has the corrections, the chance of being good, the contrast, and the states.
constexpr std::size_t first_state = PB_ESTIMATE_STATES;

// One half's images, and what the last pass found of each.
struct Images {
    const float *ctfs;
    const float *values;
    Vector poses = Vector(8 * n_images);
    Vector corrections = Vector(PB_CORRECTION_COUNT * n_images);
    Vector estimates = {};
};
using Halves = std::array<Images, 2>;

Images images_of(const Half &half)
{
    Images made{half.ctfs.data(), reinterpret_cast<const float *>(half.images.data())};
    check(pb_poses_from_euler(n_images, half.angles.data(), half.origins.data(), made.poses.data(),
                              made.poses.size()));
    return made;
}

// From each half's reconstruction.
Model rigid_model(const Group &group, const Halves &halves)
{
    const Vector k = half_plane();
    Floats means(2 * n_voxels);
    Floats equations(pb_reconstruction_size(side));
    for (std::size_t half = 0; half < 2; half++) {
        const Images &own = halves[half];
        const auto sums = make_handle(pb_reconstruction_free, pb_reconstruction_new, side, nullptr);
        check(pb_reconstruction_add(sums.get(), n_images, own.poses.data(), k.size() / 2, k.data(),
                                    own.ctfs, own.values));
        check(pb_reconstruction_equations(sums.get(), group.get(), nullptr, equations.data(),
                                          equations.size()));
        check(pb_reconstruct(side, equations.data(), equations.size(), 0.5, nullptr,
                             &means[half * n_voxels], n_voxels, nullptr, 0));
    }
    return make_handle(pb_model_free, pb_model_new, group.get(), side, k.size() / 2, k.data(), 1,
                       means.data(), nullptr);
}

Pass evaluate(const Model &model, Halves &halves)
{
    Pass pass = make_handle(pb_pass_free, pb_pass_new, model.get(), nullptr);
    for (int half = 0; half < 2; half++) {
        Images &own = halves[half];
        own.estimates.resize(n_images * (first_state + pb_model_state_count(model.get())));
        check(pb_pass_add(pass.get(), half, n_images, own.poses.data(), own.ctfs, own.values,
                          nullptr, nullptr, own.corrections.data(), own.estimates.data(),
                          own.estimates.size()));
    }
    return pass;
}

// Takes so many steps, and gives the pass of the last model.
Pass fit(Model &model, Halves &halves, int steps)
{
    for (int step = 0; step < steps; step++) {
        const Pass pass = evaluate(model, halves);
        model = make_handle(pb_model_free, pb_pass_step, pass.get(), PB_STEP_MEAN, 1, nullptr);
        for (Images &own : halves) {
            for (std::size_t image = 0; image < n_images; image++) {
                std::copy_n(&own.estimates[image * own.estimates.size() / n_images],
                            PB_CORRECTION_COUNT, &own.corrections[image * PB_CORRECTION_COUNT]);
            }
        }
    }
    return evaluate(model, halves);
}

// Each half's map. With no more modes than an irrep's dimension, a half has only one.
Floats changes_of(const Pass &pass)
{
    Floats maps(2 * n_voxels);
    check(pb_pass_maps(pass.get(), PB_MAPS_CHANGES, nullptr, maps.data(), maps.size()));
    return maps;
}

std::vector<Floats> copies_of(const float *map, const Group &group)
{
    std::vector<Floats> copies;
    for (const Matrix &rotation : rotations_of(group)) {
        check(pb_map_move(side, side, side, nullptr, map, rotation.data(), side, nullptr,
                          copies.emplace_back(n_voxels).data(), n_voxels));
    }
    return copies;
}

struct Start {
    Floats changes = Floats(2 * n_voxels);
    Floats support = Floats(n_voxels);
    std::vector<int> subgroup;
};

// The modes' covariance is Σ_g (g·u)(g·u)ᵀ. Its column at the variance's peak is what varies
// together with that point, and so one copy of the change.
Start locate(const Floats &modes, const Group &group)
{
    const std::array copies{copies_of(modes.data(), group), copies_of(&modes[n_voxels], group)};
    Floats variance(n_voxels);
    for (std::size_t g = 0; g < copies[0].size(); g++) {
        for (std::size_t voxel = 0; voxel < n_voxels; voxel++) {
            variance[voxel] +=
                std::pow(copies[0][g][voxel], 2.0F) + std::pow(copies[1][g][voxel], 2.0F);
        }
    }
    const std::size_t peak = std::max_element(variance.begin(), variance.end()) - variance.begin();
    Start start;
    for (std::size_t i = 0; i < 2 * n_voxels; i++) {
        const std::size_t voxel = i % n_voxels;
        const double radius = distance(position_of(voxel), position_of(peak));
        start.support[voxel] = static_cast<float>(std::clamp(2.5 - radius / 2, 0.0, 1.0));
        for (const Floats &copy : copies[i / n_voxels]) {
            start.changes[i] += start.support[voxel] * copy[peak] * copy[voxel];
        }
    }

    // The subgroup is generated by the elements whose copy is nearly the column itself.
    const std::vector<Floats> columns = copies_of(start.changes.data(), group);
    const auto overlap = [&](std::size_t g) {
        return std::inner_product(columns[g].begin(), columns[g].end(), columns[0].begin(), 0.0);
    };
    std::vector<int> &kept = start.subgroup = {0};
    for (std::size_t i = 0; i < kept.size(); i++) {
        for (int g = 0; g < pb_group_order(group.get()); g++) {
            const int product = pb_group_product(group.get(), kept[i], g);
            if (overlap(g) > 0.7 * overlap(0) &&
                std::count(kept.begin(), kept.end(), product) == 0) {
                kept.push_back(product);
            }
        }
    }
    return start;
}

// Fits the change's size and its share to what each half's images say of the other half's change.
// It gives their gain over rigid particles, in standard errors.
double tune(Model &model, const Halves &halves)
{
    const std::size_t n_sites = pb_model_state_count(model.get());
    const std::size_t size = n_images * (n_sites + 1) * n_sites;
    Vector evidence(2 * size);
    for (int half = 0; half < 2; half++) {
        const Images &own = halves[half];
        check(pb_model_evidence(model.get(), half, n_images, own.poses.data(), own.ctfs, own.values,
                                nullptr, own.corrections.data(), nullptr, &evidence[half * size],
                                size));
    }
    Vector gains(2 * n_images);
    model = make_handle(pb_model_free, pb_model_tune, model.get(), gains.size(), evidence.data(),
                        nullptr, gains.data(), gains.size());
    return std::accumulate(gains.begin(), gains.end(), 0.0) /
           std::sqrt(std::inner_product(gains.begin(), gains.end(), gains.begin(), 0.0));
}

// The centre of the change's power at site 0, turned by the first element of each coset.
polybasis::Points sites_of(const Floats &changes, const Group &group, const std::vector<int> &kept)
{
    const double power = std::inner_product(changes.begin(), changes.end(), changes.begin(), 0.0);
    Point centre{};
    for (std::size_t i = 0; i < 3 * changes.size(); i++) {
        centre[i % 3] += position_of(i / 3)[i % 3] * std::pow(changes[i / 3], 2) / power;
    }
    const std::vector<Matrix> rotations = rotations_of(group);
    polybasis::Points sites;
    for (int g = 0; g < pb_group_order(group.get()); g++) {
        const auto is_earlier = [&](int h) { return pb_group_product(group.get(), g, h) < g; };
        if (std::none_of(kept.begin(), kept.end(), is_earlier)) {
            sites.push_back(turned(rotations[g], centre));
        }
    }
    return sites;
}

struct Answer {
    double share;
    double error;
    polybasis::Points sites;
};

std::optional<Answer> relax(const Group &group, Halves &halves)
{
    Model model = rigid_model(group, halves);
    fit(model, halves, 6);

    // As many modes as an irrep has dimensions can hold the copies of any one change.
    std::vector<int> counts(pb_irrep_count(group.get()));
    for (std::size_t irrep = 0; irrep < counts.size(); irrep++) {
        counts[irrep] = pb_irrep_dim(group.get(), static_cast<int>(irrep));
    }
    model = make_handle(pb_model_free, pb_model_with_modes, model.get(), nullptr, counts.data(),
                        nullptr, nullptr, nullptr);
    const Start start = locate(changes_of(fit(model, halves, 6)), group);

    model = make_handle(pb_model_free, pb_model_with_sites, model.get(), PB_PRIOR_ONE_SITE,
                        start.subgroup.size(), start.subgroup.data(), start.support.data(),
                        start.changes.data(), nullptr);
    const double significance = tune(model, halves);
    std::cout << "The held-out gain is " << significance << " standard errors.\n";
    if (!(significance > 5)) {
        return std::nullopt;
    }
    Pass pass = fit(model, halves, 6);
    const polybasis::Points sites = sites_of(changes_of(pass), group, start.subgroup);

    // The share is fitted with each half's change on the other half's images.
    for (const int parts : {int{PB_STEP_CROSS}, 0, 0}) {
        pass = evaluate(make_handle(pb_model_free, pb_pass_step, pass.get(), parts, 1, nullptr),
                        halves);
    }
    Vector figure(2 * sites.size());
    check(pb_pass_figure(pass.get(), PB_FIGURE_SITES, figure.data(), figure.size()));
    const auto n_sites = static_cast<double>(sites.size());
    return Answer{n_sites * figure[0], n_sites * figure[1], sites};
}

// Of the particles that have the change, those whose likeliest site is the true one.
double share_placed_rightly(const Half &half, const Images &found, const polybasis::Points &sites)
{
    double right = 0;
    double changed = 0;
    for (std::size_t image = 0; image < n_images; image++) {
        const double *chances =
            &found.estimates[image * (first_state + sites.size()) + first_state];
        const Point &site = sites[std::max_element(chances, chances + sites.size()) - chances];
        changed += half.truth[image] != Point{} ? 1 : 0;
        right += distance(site, half.truth[image]) < 0.5 ? 1 : 0;
    }
    return right / changed;
}

bool is_answered_rightly(double share)
{
    std::cout << "Particles of which " << 100 * share << "% have a blob at a vertex:\n";
    const Group group("I");
    const std::array given{simulate(group, share, 1), simulate(group, share, 2)};
    Halves halves{images_of(given[0]), images_of(given[1])};
    const std::optional<Answer> answer = relax(group, halves);
    if (!answer) {
        std::cout << "Nothing found.\n";
        return share == 0;
    }
    const Point &place = answer->sites[0];
    const double right = share_placed_rightly(given[0], halves[0], answer->sites);
    std::cout << "A share of " << answer->share << " ± " << answer->error
              << " has a change at one of " << answer->sites.size() << " sites, such as ("
              << place[0] << ", " << place[1] << ", " << place[2] << ").\n"
              << "Of those that have it, " << 100 * right << "% are placed rightly.\n";
    return answer->sites.size() == 12 && answer->error < 0.05 &&
           std::abs(answer->share - share) < 4 * answer->error && right > 0.8;
}

} // namespace

int main()
{
    try {
        std::cout.precision(3);
        if (!is_answered_rightly(0.6) || !is_answered_rightly(0)) {
            throw std::runtime_error("The answer is wrong.");
        }
    } catch (const std::exception &error) {
        std::cerr << error.what() << '\n';
        return EXIT_FAILURE;
    }
    std::cout << "All checks passed.\n";
    return EXIT_SUCCESS;
}
