#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "avmcore/index.hpp"

namespace avmcore {

/// A map from pairs of ids to indices, in one allocation. Nothing can be removed.
class PairTable {
public:
    using Key = std::array<Id, 2>;

    /// With room for `most` keys.
    explicit PairTable(std::size_t most) {
        std::size_t size = 4;
        while (size < 2 * most) {
            size *= 2;
        }
        entries_.resize(size);
    }

    /// `none` if the key was never set.
    [[nodiscard]] Index find(Key key) const { return entries_[place_of(key)].index; }
    void set(Key key, Index index) { entries_[place_of(key)] = {key, index}; }

private:
    struct Entry {
        Key key{};
        Index index = none;
    };

    [[nodiscard]] std::size_t place_of(Key key) const {
        const std::uint64_t hash = static_cast<std::uint64_t>(key[0]) * 0x9E3779B97F4A7C15U +
                                   static_cast<std::uint64_t>(key[1]) * 0xC2B2AE3D27D4EB4FU;
        for (std::size_t place = hash >> 32U;; ++place) {
            place &= entries_.size() - 1;
            const Entry& entry = entries_[place];
            if (entry.index == none || (entry.key[0] == key[0] && entry.key[1] == key[1])) {
                return place;
            }
        }
    }

    std::vector<Entry> entries_;
};

}  // namespace avmcore
