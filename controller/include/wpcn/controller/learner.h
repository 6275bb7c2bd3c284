#pragma once

#include <wpcn/controller/limits.h>
#include <wpcn/controller/problem.h>
#include <wpcn/controller/random.h>

#include <bitset>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace gr::wpcn {

/// A controller's learner draws from this stream of the seed.
inline constexpr std::uint64_t learner_stream = 0x1ea2'0001;

struct LearnerSettings {
    std::string name = "thompson";
    double epsilon = 0.05;  ///< epsilon_greedy
    double discount = 1;    ///< Every count shrinks by this factor with each lesson.
};

/// What is known of one packet's chance of arriving. The counts are discounted.
struct Belief {
    double successes = 0;  ///< The Beta distribution's a - 1.
    double failures = 0;   ///< Its b - 1.
    /// hindsight: frames in which the whole packet was sent, and did or did not arrive.
    double confirmed = 0;
    double refuted = 0;

    /// Estimated chance of delivery: a / (a + b), less the share that acknowledgements refuted.
    [[nodiscard]] double mean() const noexcept {
        return (successes + 1) / (successes + failures + 2) * (confirmed + 1) /
               (confirmed + refuted + 1);
    }

    bool operator==(const Belief&) const = default;
};

/// What one frame free of faults taught.
struct Lesson {
    int packet = 0;                 ///< The one played, from 1.
    bool sent = false;              ///< All its bits left the WPD.
    std::optional<bool> delivered;  ///< Empty if the acknowledgement was never heard.
    /// For a learner that wants_hindsight(): bit k - 1 says whether the policy would have sent all
    /// of packet k on the frame's measured gains. Empty if a gain was unusable.
    std::optional<std::bitset<max_packets>> would_send;
};

/// Picks each frame's packet, and learns from what became of it.
class Learner {
public:
    /// Throws InputError for settings out of range.
    Learner(LearnerSettings settings, std::vector<Packet> packets);
    virtual ~Learner() = default;
    Learner(const Learner&) = delete;
    Learner& operator=(const Learner&) = delete;

    /// The next frame's packet, from 1.
    [[nodiscard]] virtual int pick(Random& random) = 0;

    /// By default: discount every belief, then count the played packet's success or failure.
    virtual void learn(const Lesson& lesson);

    [[nodiscard]] virtual bool wants_hindsight() const { return false; }

    [[nodiscard]] const LearnerSettings& settings() const noexcept { return settings_; }
    [[nodiscard]] const std::vector<Packet>& packets() const noexcept { return packets_; }
    /// One for each packet. They are what a run saves and a later one starts from.
    [[nodiscard]] std::span<const Belief> beliefs() const noexcept { return beliefs_; }
    [[nodiscard]] std::span<Belief> beliefs() noexcept { return beliefs_; }

protected:
    /// Shrinks every count by the discount.
    void forget() noexcept;

    /// The packet with the largest utility times `chance(belief)`; the first of equals.
    template <class Chance>
    [[nodiscard]] int best_packet(Chance chance) const {
        int best = 1;
        double best_value = -1;
        for (std::size_t k = 0; k < packets_.size(); ++k) {
            const double value = packets_[k].utility * chance(beliefs_[k]);
            if (value > best_value) {
                best = static_cast<int>(k) + 1;
                best_value = value;
            }
        }
        return best;
    }

private:
    LearnerSettings settings_;
    std::vector<Packet> packets_;
    std::vector<Belief> beliefs_;
};

using LearnerFactory =
    std::function<std::unique_ptr<Learner>(const LearnerSettings&, const std::vector<Packet>&)>;

/// Makes `name` a value of `sensing.learner`. Throws InputError if it is taken. Thread-safe.
void register_learner(const std::string& name, LearnerFactory factory);

/// At namespace scope, registers a learner as its program or library loads.
template <class Type>
struct LearnerRegistration {
    explicit LearnerRegistration(const std::string& name) {
        register_learner(name,
                         [](const LearnerSettings& settings,
                            const std::vector<Packet>& packets) -> std::unique_ptr<Learner> {
                             return std::make_unique<Type>(settings, packets);
                         });
    }
};

/// In alphabetical order.
[[nodiscard]] std::vector<std::string> learner_names();

/// Throws InputError for an unknown name.
[[nodiscard]] std::unique_ptr<Learner> make_learner(const LearnerSettings& settings,
                                                    const std::vector<Packet>& packets);

}  // namespace gr::wpcn
