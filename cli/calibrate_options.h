#pragma once

// What the `calibrate` commands have in common.

#include "command.h"
#include "json_text.h"

#include <wpcn/experiment/table.h>

#include <nlohmann/json.hpp>

namespace gr::wpcn {

using Json = nlohmann::ordered_json;

inline Json or_null(std::optional<double> value) {
    return value ? Json(*value) : Json();
}

inline Option where_option() {
    return {.name = "--where",
            .value = "COLUMN=VALUE",
            .help = "Read only the rows with this value, or with any for *; repeatable",
            .repeatable = true};
}

inline Option decimal_option() {
    return {.name = "--decimal",
            .value = "MARK",
            .help = "The decimal mark, if the file leaves it in doubt",
            .choices = {"point", "comma"}};
}

inline TableOptions table_options(const Arguments& arguments) {
    return {.where = arguments.all("--where"), .decimal = arguments.text("--decimal").value_or("")};
}

}  // namespace gr::wpcn
