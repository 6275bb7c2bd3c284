#pragma once

#include <wpcn/controller/offline.h>
#include <wpcn/controller/problem.h>

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace gr::wpcn {

/// What the WPD knows at a decision.
struct FrameState {
    int slot = 1;
    double battery_j = 0;       ///< From the stop on, sensing has been paid.
    int stop_slot = 0;          ///< 0 while harvesting.
    int packet = 0;             ///< From 1; 0 without sensing, or until the policy picks one.
    double owed_bits = 0;       ///< Of the packet, from the stop on; infinite without sensing.
    double stop_battery_j = 0;  ///< What the battery held at the stop, after sensing.
    const Schedule* schedule = nullptr;  ///< Only for a policy that needs_true_gains().
};

/// A plan for one Problem: when to stop harvesting and what to spend. The constructor does the
/// planning. After it a policy is immutable, so threads and controllers may share it. Its decisions
/// run inside a slot's turnaround, and should neither allocate nor lock.
///
/// The controller keeps the rules: it stops in the last slot at the latest, and before that only
/// if the packet can be paid for; and it holds each budget to the battery and to the peak.
class Policy {
public:
    /// Validates the problem.
    explicit Policy(Problem problem);
    virtual ~Policy() = default;
    Policy(const Policy&) = delete;
    Policy& operator=(const Policy&) = delete;

    /// The least battery at which to stop in `state.slot`, sensing energy included; infinite for
    /// "not in this slot".
    [[nodiscard]] virtual double threshold_j(const FrameState& state) const = 0;

    /// Joules to offer in a transmit slot whose gain is `gain`, which may be 0.
    [[nodiscard]] virtual double budget_j(const FrameState& state, double gain) const = 0;

    /// Override this if some batteries above the threshold should go on harvesting.
    [[nodiscard]] virtual bool should_stop(const FrameState& state) const {
        return state.battery_j >= threshold_j(state);
    }

    /// True: no learner is used, and pick_packet() is asked at the stop, before sensing is paid.
    [[nodiscard]] virtual bool picks_packet() const { return false; }
    [[nodiscard]] virtual int pick_packet(const FrameState& state) const { return state.packet; }

    /// True only for a bound: each frame's offline_schedule() is then in FrameState::schedule.
    [[nodiscard]] virtual bool needs_true_gains() const { return false; }

    /// Memory held by the plan's tables.
    [[nodiscard]] virtual std::size_t table_bytes() const { return 0; }

    [[nodiscard]] const Problem& problem() const noexcept { return problem_; }

private:
    Problem problem_;
};

using PolicyFactory = std::function<std::shared_ptr<const Policy>(const Problem&)>;

/// Makes `name` a value of `policy.name`. Throws InputError if it is taken. Thread-safe.
void register_policy(const std::string& name, PolicyFactory factory);

/// At namespace scope, registers a policy as its program or library loads:
/// `const PolicyRegistration<MyPolicy> registration("mine");`
template <class Type>
struct PolicyRegistration {
    explicit PolicyRegistration(const std::string& name) {
        register_policy(name, [](const Problem& problem) -> std::shared_ptr<const Policy> {
            return std::make_shared<Type>(problem);
        });
    }
};

/// In alphabetical order.
[[nodiscard]] std::vector<std::string> policy_names();

/// Plans. Throws InputError for an unknown name, or a problem that the policy cannot plan.
[[nodiscard]] std::shared_ptr<const Policy> make_policy(const std::string& name,
                                                        const Problem& problem);

}  // namespace gr::wpcn
