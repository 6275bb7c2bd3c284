#include "burst_format.h"

#include <fmt/core.h>
#include <wpcn/modem/step_table.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

namespace gr::wpcn::modem {
namespace {

constexpr std::array<Scheme, modem_step_count> data_schemes{{
    {"QPSK 1/4", "0120"},
    {"QPSK 1/3", "012"},
    {"QPSK 1/2", "01"},
    {"QPSK 3/4", "01 0 1"},
    {"16-QAM TCM", "", 0},
    {"32-QAM TCM", "", 1},
    {"64-QAM TCM", "", 2},
    {"128-QAM TCM", "", 3},
}};

constexpr std::uint32_t pilot_key = 1000;

}  // namespace

void require_step(int step) {
    if (step < 1 || step > modem_step_count) {
        throw std::invalid_argument(
            fmt::format("modem: step {} does not exist; use 1 to {}", step, modem_step_count));
    }
}

BurstShape data_shape(int step, std::int64_t body_samples) {
    require_step(step);
    BurstShape shape{.scheme = data_schemes[step - 1], .samples = static_cast<int>(body_samples)};
    // A pilot costs its symbol and saves estimation noise, which balances near the square root of
    // the length. Long bursts are estimated piece by piece, and so need a least density.
    const double symbols = shape.symbols();
    const bool weak = shape.scheme.is_qpsk();
    shape.scattered_pilots = static_cast<int>(
        std::max(std::sqrt((weak ? 2.0 : 0.8) * symbols), symbols / (weak ? 20.0 : 32.0)));
    return shape;
}

BurstFormat::BurstFormat(const BurstShape& shape, std::uint32_t scrambler_key)
    : shape_(shape),
      coder_(shape.scheme, shape.coded_symbols(), scrambler_key),
      pilots_(shape.symbols()),
      coded_(shape.coded_symbols()) {
    const std::int64_t first = shape.preamble_length();
    for (std::int64_t k = 0; k < first; ++k) {
        pilots_[k] = (shape.preamble >> k & 1) != 0 ? -1.0F : 1.0F;
    }
    const std::int64_t count = shape.scattered_pilots;
    const auto signs = whitening_bits(shape.scattered_pilots, pilot_key);
    for (std::int64_t i = 0; i < count; ++i) {
        const std::int64_t k = first + (2 * i + 1) * (shape.symbols() - first) / (2 * count);
        pilots_[k] = signs[i] != 0 ? -1.0F : 1.0F;
    }
    for (std::uint32_t k = 0; k < pilots_.size(); ++k) {
        if (pilots_[k] == Sample{}) {
            coded_positions_.push_back(k);
        }
    }
}

void BurstFormat::encode(std::span<const std::uint8_t> bytes, std::span<Sample> symbols) {
    coder_.encode(bytes, coded_);
    merge_with_pilots(symbols);
}

void BurstFormat::decode(std::span<const Sample> symbols, std::span<std::uint8_t> bytes,
                         std::span<Sample> decided) {
    coder_.decode(without_pilots(symbols), bytes);
    coder_.map(coded_);
    merge_with_pilots(decided);
}

std::span<const Sample> BurstFormat::without_pilots(std::span<const Sample> symbols) {
    for (std::size_t i = 0; i < coded_.size(); ++i) {
        coded_[i] = symbols[coded_positions_[i]];
    }
    return coded_;
}

void BurstFormat::merge_with_pilots(std::span<Sample> symbols) const {
    std::copy(pilots_.begin(), pilots_.end(), symbols.begin());
    for (std::size_t i = 0; i < coded_.size(); ++i) {
        symbols[coded_positions_[i]] = coded_[i];
    }
}

std::vector<BurstFormat> data_formats(std::int64_t body_samples, std::uint8_t link_id) {
    std::vector<BurstFormat> formats;
    for (int step = 1; step <= modem_step_count; ++step) {
        formats.emplace_back(data_shape(step, body_samples), 1U + link_id);
    }
    return formats;
}

}  // namespace gr::wpcn::modem
