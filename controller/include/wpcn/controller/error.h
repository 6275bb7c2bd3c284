#pragma once

#include <stdexcept>

namespace gr::wpcn {

/// The user's input cannot be used. The message names the file, the key and the remedy.
/// `wpcn` exits with status 2.
class InputError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// A radio, the link or the disk failed while working. `wpcn` exits with status 3.
class RunError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

}  // namespace gr::wpcn
