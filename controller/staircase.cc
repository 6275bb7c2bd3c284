#include <cmath>

#include "built_in.h"
#include "planned_policy.h"
#include "step_plan.h"

namespace gr::wpcn {
namespace {

/// The most bits on average, on the rate's real steps.
class Staircase final : public PlannedPolicy {
public:
    explicit Staircase(const Problem& given)
        : PlannedPolicy(given), plan_(problem(), StepPlan::Goal::bits) {
        CurveMaker maker(plan_.grid());
        plan_stops(maker, [&](int slot) { return plan_.curve(slot, HUGE_VAL); });
    }

    double budget_j(const FrameState& state, double gain) const override {
        return plan_.budget_j(state, gain);
    }

    std::size_t table_bytes() const override {
        return PlannedPolicy::table_bytes() + plan_.bytes();
    }

private:
    StepPlan plan_;
};

}  // namespace

std::shared_ptr<const Policy> make_staircase(const Problem& problem) {
    if (problem.rate.has_steps()) {
        return std::make_shared<Staircase>(problem);
    }
    // With no steps to climb, the paper's policy is already the best.
    require_no_peak(problem, "staircase");
    return make_online(problem);
}

}  // namespace gr::wpcn
