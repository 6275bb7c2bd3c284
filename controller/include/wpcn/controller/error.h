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

/// The user asked to stop before there was anything to keep. `wpcn` exits with status 130.
class Interrupted : public std::runtime_error {
public:
    Interrupted() : std::runtime_error("interrupted") {}
};

}  // namespace gr::wpcn
