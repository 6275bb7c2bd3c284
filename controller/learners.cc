#include <cmath>

#include "built_in.h"

namespace gr::wpcn {
namespace {

class Thompson final : public Learner {
public:
    using Learner::Learner;

    int pick(Random& random) override {
        return best_packet([&](const Belief& belief) {
            return random.beta(belief.successes + 1, belief.failures + 1);
        });
    }
};

class EpsilonGreedy final : public Learner {
public:
    using Learner::Learner;

    int pick(Random& random) override {
        if (random.uniform() < settings().epsilon) {
            return 1 + random.below(static_cast<int>(packets().size()));
        }
        return best_packet([](const Belief& belief) { return belief.mean(); });
    }
};

/// Wilson's upper bound on the share of whole sendings that arrive. It widens for a packet that has
/// had few of `all_trials`, so that early bad luck does not shut one out for good.
double hoped_arrival(const Belief& belief, double all_trials) {
    if (belief.refuted == 0) {
        return 1;
    }
    // Narrower, and the best packet is often dropped on a link that loses only a few of them.
    constexpr double width = 0.85;
    const double trials = belief.confirmed + belief.refuted;
    const double z_squared = width * (1 + std::log(all_trials / trials));
    const double spread = belief.confirmed * belief.refuted / trials + z_squared / 4;
    return (belief.confirmed + z_squared / 2 + std::sqrt(z_squared * spread)) /
           (trials + z_squared);
}

/// A packet arrives if the policy sends all of it, and the link then keeps the rate table's word.
/// The first chance is learnt for every packet from every frame's gains. The second is learnt only
/// by playing, so it alone is explored: it counts as 1 until an acknowledgement refutes it, and
/// from then on as the best that the acknowledgements leave plausible.
class Hindsight final : public Learner {
public:
    using Learner::Learner;

    bool wants_hindsight() const override { return true; }

    int pick(Random& /*random*/) override {
        double all_trials = 1;
        for (const Belief& belief : beliefs()) {
            all_trials += belief.confirmed + belief.refuted;
        }
        return best_packet([&](const Belief& belief) {
            const Belief sending{.successes = belief.successes, .failures = belief.failures};
            return sending.mean() * hoped_arrival(belief, all_trials);
        });
    }

    void learn(const Lesson& lesson) override {
        forget();
        const std::span<Belief> all = beliefs();
        for (std::size_t k = 0; lesson.would_send && k < all.size(); ++k) {
            ((*lesson.would_send)[k] ? all[k].successes : all[k].failures) += 1;
        }
        if (lesson.sent && lesson.delivered) {
            Belief& played = all[lesson.packet - 1];
            (*lesson.delivered ? played.confirmed : played.refuted) += 1;
        }
    }
};

template <class Type>
std::unique_ptr<Learner> make(const LearnerSettings& settings, const std::vector<Packet>& packets) {
    return std::make_unique<Type>(settings, packets);
}

}  // namespace

std::map<std::string, LearnerFactory> built_in_learners() {
    return {{"thompson", make<Thompson>},
            {"epsilon_greedy", make<EpsilonGreedy>},
            {"hindsight", make<Hindsight>}};
}

}  // namespace gr::wpcn
