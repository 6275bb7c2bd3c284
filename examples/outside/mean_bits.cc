// Plays the paper's online policy on Rayleigh fading, and prints the mean bits of a frame.
#include <wpcn/controller/controller.h>
#include <wpcn/controller/fading.h>

#include <iostream>
#include <vector>

int main() {
    using namespace gr::wpcn;
    constexpr int frames = 10'000;
    const ChannelModel channel{.kind = ChannelKind::rayleigh, .levels = 30};
    const Problem problem{.slots = 15, .beacon_w = 0.1, .channel = channel_levels(channel)};
    Controller controller({.problem = problem, .policy = "online"});

    const FadingSequence fading(channel, problem.slots, 1);
    std::vector<double> gains(problem.slots);
    double bits = 0;
    for (int frame = 1; frame <= frames; ++frame) {
        fading.fill(frame, gains);
        bits += controller.play_frame(gains).bits;
    }
    std::cout << bits / frames << '\n';
}
