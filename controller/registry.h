#pragma once

#include <wpcn/controller/error.h>

#include <map>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

namespace gr::wpcn {

/// Factories by name, for the config key `key`. Thread-safe.
template <class Factory>
class Registry {
public:
    Registry(std::string key, std::map<std::string, Factory> built_in)
        : key_(std::move(key)), factories_(std::move(built_in)) {}

    void add(const std::string& name, Factory factory) {
        const std::lock_guard lock(mutex_);
        if (name.empty() || !factories_.try_emplace(name, std::move(factory)).second) {
            throw InputError(key_ + ": the name '" + name +
                             "' is empty or taken; register under another");
        }
    }

    [[nodiscard]] std::vector<std::string> names() const {
        const std::lock_guard lock(mutex_);
        std::vector<std::string> all;
        for (const auto& entry : factories_) {
            all.push_back(entry.first);
        }
        return all;
    }

    /// Entries are never removed, so the factory can be called without the lock.
    [[nodiscard]] const Factory& find(const std::string& name) const {
        const std::lock_guard lock(mutex_);
        if (const auto found = factories_.find(name); found != factories_.end()) {
            return found->second;
        }
        std::string known;
        for (const auto& entry : factories_) {
            known += (known.empty() ? "" : ", ") + entry.first;
        }
        throw InputError(key_ + ": '" + name + "' is unknown; use one of " + known);
    }

private:
    std::string key_;
    mutable std::mutex mutex_;
    std::map<std::string, Factory> factories_;
};

}  // namespace gr::wpcn
