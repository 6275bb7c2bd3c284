#pragma once

#include <wpcn/simulation/online_kernel.h>

#include <memory>
#include <span>

#include "study.h"
#include "workers.h"

namespace gr::wpcn {

/// Plays one repetition, or a stretch of it if its frames do not depend on one another.
class Player {
public:
    virtual ~Player() = default;

    /// Plays a frame for each score, from `first_frame` on.
    virtual void play(std::int64_t first_frame, std::span<FrameScore> scores) = 0;
};

/// The plan that a study's players share.
class PlannedStudy {
public:
    /// Throws InputError for a study that cannot be planned, or cannot use its `start`.
    PlannedStudy(Study study, bool allow_kernel);

    [[nodiscard]] const Study& study() const noexcept { return study_; }
    [[nodiscard]] bool uses_kernel() const noexcept { return kernel_.has_value(); }
    [[nodiscard]] bool has_learner() const noexcept { return has_learner_; }
    /// A learner has more than one packet to pick from.
    [[nodiscard]] bool learner_chooses() const noexcept {
        return has_learner_ && study_.controller.problem.packets.size() > 1;
    }
    /// What the controller does in a frame depends on the frames before it.
    [[nodiscard]] bool remembers() const noexcept {
        return learner_chooses() || study_.controller.learn_channel.enabled;
    }

    /// A fresh controller, with `seed` for its draws and for the gains.
    [[nodiscard]] std::unique_ptr<Player> player(std::uint64_t seed, const Workers& workers) const;

private:
    class SlotPlayer;
    class KernelPlayer;

    [[nodiscard]] Controller controller(std::uint64_t seed) const;

    Study study_;
    bool has_learner_ = false;
    std::vector<Belief> first_beliefs_;
    std::optional<OnlineKernel> kernel_;
};

}  // namespace gr::wpcn
