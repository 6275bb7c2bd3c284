#include <wpcn/controller/paper.h>
#include <wpcn/controller/policy.h>

namespace gr::wpcn {
namespace {

/// Stops as the paper does, then sends only in slots whose gain is at least the mean.
class Patient final : public Policy {
public:
    // Plan here: this runs before the first frame, or on learn_channel's thread.
    explicit Patient(const Problem& problem)
        : Policy(problem), tables_(problem), mean_gain_(problem.channel.mean_gain()) {}

    double threshold_j(const FrameState& state) const override {
        return tables_.thresholds_j()[state.slot - 1] + problem().sensing_j(state.packet);
    }

    double budget_j(const FrameState& state, double gain) const override {
        const int slots_left = problem().slots - state.slot + 1;
        if (slots_left == 1) {
            return state.battery_j;
        }
        // About half of the slots that are left will be good ones.
        return gain >= mean_gain_ ? 2 * state.battery_j / (slots_left + 1) : 0;
    }

private:
    OnlineTables tables_;
    double mean_gain_;
};

const PolicyRegistration<Patient> registration("patient");

}  // namespace
}  // namespace gr::wpcn
