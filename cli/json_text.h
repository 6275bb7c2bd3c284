#pragma once

#include <nlohmann/json.hpp>

#include <string>

namespace gr::wpcn {

/// On one line, with no line end. Bytes of users' text that are not UTF-8 are replaced.
[[nodiscard]] inline std::string json_text(const nlohmann::ordered_json& json) {
    return json.dump(-1, ' ', false, nlohmann::ordered_json::error_handler_t::replace);
}

}  // namespace gr::wpcn
