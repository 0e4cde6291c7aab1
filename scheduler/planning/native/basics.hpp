// Small tools that know nothing of the search.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <memory>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <string>
#include <tuple>
#include <vector>

constexpr int NONE = -1;
constexpr double INF = std::numeric_limits<double>::infinity();

// Checks an invariant in every build. It throws and does not abort, so the caller keeps its best plan.
#define ASSERT(condition) ((condition) ? void() : failAssertion(#condition, __FILE__, __LINE__))

[[noreturn]] inline void failAssertion(const char* condition, const std::string& file, int line) {
    std::string name = file.substr(file.find_last_of("/\\") + 1);
    throw std::logic_error(name + ":" + std::to_string(line) + ": " + condition + " does not hold");
}

template <class T>
struct Span {
    const T *first, *last;
    const T* begin() const { return first; }
    const T* end() const { return last; }
    bool empty() const { return first == last; }
};

template <class T, class Test>
void eraseIf(std::vector<T>& items, Test test) {
    items.erase(std::remove_if(items.begin(), items.end(), test), items.end());
}

// One list for each of many owners, in a single array.
template <class T>
struct Lists {
    std::vector<int> starts{0};
    std::vector<T> items;
    Span<T> operator[](int owner) const { return {items.data() + starts[owner], items.data() + starts[owner + 1]}; }
    void close() { starts.push_back(int(items.size())); }
    void clear() { starts.assign(1, 0), items.clear(); }
    void group(int owners, const std::vector<std::pair<int, T>>& owned) {
        starts.assign(owners + 1, 0);
        for (auto& pair : owned) {
            ASSERT(0 <= pair.first && pair.first < owners);
            starts[pair.first + 1]++;
        }
        std::partial_sum(starts.begin(), starts.end(), starts.begin());
        items.resize(owned.size());
        std::vector<int> next(starts);
        for (auto& pair : owned) items[next[pair.first]++] = pair.second;
    }
};

template <class Item>
bool isIn(int index, const std::vector<Item>& items) {
    return 0 <= index && size_t(index) < items.size();
}

// Gives the numbers 0, 1, 2 and so on to some of a larger set, in the order in which they are first asked for.
struct Numbering {
    std::vector<int> given, origins;
    explicit Numbering(size_t size) : given(size, NONE) {}
    int operator()(int origin) {
        if (given[origin] == NONE) given[origin] = int(origins.size()), origins.push_back(origin);
        return given[origin];
    }
};

// The same numbers on every platform, unlike the standard distributions.
struct Random {
    uint64_t state;
    uint64_t next() {
        uint64_t z = state += 0x9E3779B97F4A7C15ull;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9ull;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EBull;
        return z ^ (z >> 31);
    }
    int below(size_t bound) { return int(next() % bound); }
    double share() { return double(next() >> 11) / double(1ull << 53); }
    template <class T>
    void shuffle(std::vector<T>& items) {
        for (size_t i = items.size(); i > 1; i--) std::swap(items[i - 1], items[below(i)]);
    }
};
