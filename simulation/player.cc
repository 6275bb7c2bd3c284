#include "player.h"

#include <fmt/core.h>
#include <wpcn/controller/error.h>

#include <algorithm>

namespace gr::wpcn {

/// Any policy, through the Controller.
class PlannedStudy::SlotPlayer final : public Player {
public:
    SlotPlayer(const PlannedStudy& plan, std::uint64_t seed, const Workers& workers)
        : study_(plan.study_), workers_(workers), seed_(seed), controller_(plan.controller(seed)) {}

    void play(std::int64_t first_frame, std::span<FrameScore> scores) override {
        const auto slots = static_cast<std::size_t>(study_.controller.problem.slots);
        gains_.resize(scores.size() * slots);
        study_.gains->fill(seed_, first_frame, gains_);
        for (std::size_t i = 0; i < scores.size(); ++i) {
            workers_.check();  // A frame that ends with a new plan can take seconds.
            const FrameResult frame =
                controller_.play_frame(std::span(gains_).subspan(i * slots, slots));
            scores[i] = {.bits = frame.bits,
                         .harvested_j = frame.harvested_j,
                         .stop_slot = frame.stop_slot,
                         .packet = static_cast<std::int16_t>(frame.packet),
                         .sent = frame.sent};
        }
    }

private:
    const Study& study_;
    const Workers& workers_;
    std::uint64_t seed_;
    Controller controller_;
    std::vector<double> gains_;
};

/// `online` through the batch kernel, with the Controller's own learners and draws.
class PlannedStudy::KernelPlayer final : public Player {
public:
    KernelPlayer(const PlannedStudy& plan, std::uint64_t seed)
        : kernel_(*plan.kernel_),
          problem_(plan.study_.controller.problem),
          fading_(plan.study_.gains->sequence()->with_seed(seed)),
          draws_(seed, learner_stream) {
        if (plan.learner_chooses()) {
            learner_ = make_learner(plan.study_.controller.learner, problem_.packets);
            std::copy(plan.first_beliefs_.begin(), plan.first_beliefs_.end(),
                      learner_->beliefs().begin());
        }
    }

    void play(std::int64_t first_frame, std::span<FrameScore> scores) override {
        levels_.resize(scores.size() * problem_.slots);
        fading_.fill_levels(first_frame, levels_);
        if (!learner_) {
            kernel_.play(levels_, static_cast<int>(problem_.packets.size()), scores);
            return;
        }
        // Playing every frame with every packet, side by side, is quicker than one at a time.
        const int packets = static_cast<int>(problem_.packets.size());
        by_packet_.resize(packets * scores.size());
        for (int k = 0; k < packets; ++k) {
            kernel_.play(levels_, k + 1,
                         std::span(by_packet_).subspan(k * scores.size(), scores.size()));
        }
        for (std::size_t i = 0; i < scores.size(); ++i) {
            const int packet = learner_->pick(draws_);
            if (packet < 1 || packet > packets) {
                throw InputError(
                    fmt::format("sensing.learner: it picked packet {}; pick one from 1 to {}",
                                packet, packets));
            }
            scores[i] = by_packet_[(packet - 1) * scores.size() + i];
            Lesson lesson{.packet = packet, .sent = scores[i].sent, .delivered = scores[i].sent};
            if (learner_->wants_hindsight()) {
                lesson.would_send.emplace();
                for (int k = 0; k < packets; ++k) {
                    (*lesson.would_send)[k] = by_packet_[k * scores.size() + i].sent;
                }
            }
            learner_->learn(lesson);
        }
    }

private:
    const OnlineKernel& kernel_;
    const Problem& problem_;
    FadingSequence fading_;
    Random draws_;
    std::unique_ptr<Learner> learner_;
    std::vector<std::uint16_t> levels_;
    std::vector<FrameScore> by_packet_;  ///< [packet][frame]
};

PlannedStudy::PlannedStudy(Study study, bool allow_kernel) : study_(std::move(study)) {
    const ControllerSettings& settings = study_.controller;
    if (!study_.plan) {
        study_.plan = make_policy(settings.policy, settings.problem);
    }
    const Controller first = controller(settings.seed);
    first_beliefs_.assign(first.beliefs().begin(), first.beliefs().end());
    has_learner_ = !first_beliefs_.empty();

    const FadingSequence* fading = study_.gains->sequence();
    if (allow_kernel && fading != nullptr && settings.policy == "online" &&
        !settings.learn_channel.enabled &&
        OnlineKernel::applies(settings.problem, fading->level_gains().size())) {
        kernel_.emplace(settings.problem, fading->level_gains());
    }
}

std::unique_ptr<Player> PlannedStudy::player(std::uint64_t seed, const Workers& workers) const {
    if (kernel_) {
        return std::make_unique<KernelPlayer>(*this, seed);
    }
    return std::make_unique<SlotPlayer>(*this, seed, workers);
}

Controller PlannedStudy::controller(std::uint64_t seed) const {
    ControllerSettings settings = study_.controller;
    settings.seed = seed;
    settings.learn_channel.planning = Planning::same_thread;
    Controller fresh(settings, study_.plan);
    if (study_.start) {
        fresh.import_state(*study_.start);
    }
    return fresh;
}

}  // namespace gr::wpcn
