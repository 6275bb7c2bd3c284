#pragma once

#include <wpcn/controller/error.h>

#include <string>
#include <string_view>

namespace gr::wpcn {

/// A number as a message shows it.
[[nodiscard]] std::string number_text(double value);

/// Each throws InputError("KEY: VALUE ...") for a value outside its range, or not finite.
void require_between(std::string_view key, double value, double least, double most);
void require_positive(std::string_view key, double value);
void require_not_negative(std::string_view key, double value);

/// The same for the length of a list.
void require_count(std::string_view key, std::size_t count, int least, int most);

}  // namespace gr::wpcn
