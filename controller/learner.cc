#include <wpcn/controller/learner.h>

#include "built_in.h"
#include "checks.h"
#include "registry.h"

namespace gr::wpcn {
namespace {

// Never destroyed: a factory may belong to a library or an interpreter that is gone by then.
Registry<LearnerFactory>& learners() {
    static auto* const registry =
        new Registry<LearnerFactory>("sensing.learner", built_in_learners());
    return *registry;
}

}  // namespace

Learner::Learner(LearnerSettings settings, std::vector<Packet> packets)
    : settings_(std::move(settings)), packets_(std::move(packets)), beliefs_(packets_.size()) {
    require_count("sensing.packets", packets_.size(), 1, max_packets);
    require_between("sensing.epsilon", settings_.epsilon, 0, 1);
    require_between("sensing.discount", settings_.discount, 0, 1);
    require_positive("sensing.discount", settings_.discount);
}

void Learner::learn(const Lesson& lesson) {
    if (lesson.delivered) {
        forget();
        Belief& belief = beliefs_[lesson.packet - 1];
        (*lesson.delivered ? belief.successes : belief.failures) += 1;
    }
}

void Learner::forget() noexcept {
    if (settings_.discount == 1) {
        return;
    }
    // A count that has faded away becomes 0, rather than a subnormal number, which is slow.
    constexpr double negligible = 1e-12;
    for (Belief& belief : beliefs_) {
        for (double* count :
             {&belief.successes, &belief.failures, &belief.confirmed, &belief.refuted}) {
            *count = *count > negligible ? *count * settings_.discount : 0;
        }
    }
}

void register_learner(const std::string& name, LearnerFactory factory) {
    learners().add(name, std::move(factory));
}

std::vector<std::string> learner_names() {
    return learners().names();
}

std::unique_ptr<Learner> make_learner(const LearnerSettings& settings,
                                      const std::vector<Packet>& packets) {
    return learners().find(settings.name)(settings, packets);
}

}  // namespace gr::wpcn
