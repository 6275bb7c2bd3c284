#pragma once

#include <wpcn/controller/problem.h>

#include <span>
#include <vector>

namespace gr::wpcn {

/// The best use of one frame whose gains are all known.
struct Schedule {
    int stop_slot = 0;
    double bits = 0;
    std::vector<double> spend_j;  ///< Element 0 is slot 1.
    std::vector<int> steps;       ///< Likewise; from 1, and 0 for none.
    std::vector<double> left_j;   ///< Likewise: what this slot and the later ones spend.
};

/// What no policy can beat on one frame's gains.
struct OfflineBound {
    double bits = 0;  ///< With no packet to pay for or to cap the bits.
    int stop_slot = 0;
    std::vector<bool> deliverable;  ///< For each packet: whether any schedule gets it across.
    double utility = 0;             ///< Of the best deliverable packet.
};

/// The paper's formula on the monomial and an exact knapsack on steps, both within the peak and
/// the problem's fixed stop slot. `gains` holds one gain for each slot. Both allocate.
[[nodiscard]] OfflineBound offline_bound(const Problem& problem, std::span<const double> gains);

/// The schedule with the most bits after paying `sensing_j` at the stop.
[[nodiscard]] Schedule offline_schedule(const Problem& problem, std::span<const double> gains,
                                        double sensing_j = 0);

}  // namespace gr::wpcn
