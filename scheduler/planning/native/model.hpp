// The network as the search holds it. network.py, limits.py and occupancy.py say what each field means.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <memory>
#include <numeric>
#include <stdexcept>
#include <tuple>
#include <vector>

constexpr int END = 0, NONE = -1, LEVELS = 5;
constexpr int CLOSED = -2;  // a slot with no option left
constexpr int NO_NEED = -1000000000, NEVER = 100000000;
constexpr double INF = std::numeric_limits<double>::infinity();
constexpr double INSPECTION_TIE = 1e-5;  // of two equal paths, the one with fewer inspections wins

enum Kind { STAND, TRAIN, EMPTY, INSPECTION, WAY_HOME, IDEAL_INSPECTION };
enum Use { ALWAYS, REMOTE, PATHS, FLOWS };

struct Arc {
    int tail, head, kind, reach, km, level, option[2], use, ticks, need, grant;
    bool inspects() const { return kind == INSPECTION || kind == IDEAL_INSPECTION; }
};
struct Node {
    int type, time;
};
struct Option {
    int slot, units;
};
struct Limits {
    int km[LEVELS], clock[LEVELS];
};
struct Entry {
    int row;
    float share;
};
struct Hold {
    int pool, since, until;
};
struct Extra {
    int arc, row;
    double cost, share;
};

struct Row {
    double low, high, under, over;
    bool whole = false;
    bool hardUnder = false, hardOver = false;
    bool packing = true;  // nothing takes away from it, so a full row closes its arcs
    double weight = 1;    // of its penalty
    double stake = 0;
    bool isTally() const { return low == -INF && high == INF; }
    double clampPrice(double price) const { return std::clamp(price, low > -INF ? -under : 0, high < INF ? over : 0); }
};

struct Block {
    int node, type, count;
    Limits left;
    bool dueHigher = false;     // a higher inspection level may fall due
    std::vector<Extra> extras;  // by arc
};

struct Pool {
    int capacity;
    std::vector<Hold> frozen;
    std::vector<int> times, rows;  // the minutes that have a row, in order
};

template <class T>
struct Span {
    const T *first, *last;
    const T* begin() const { return first; }
    const T* end() const { return last; }
    bool empty() const { return first == last; }
};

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
        for (auto& pair : owned) starts[pair.first + 1]++;
        std::partial_sum(starts.begin(), starts.end(), starts.begin());
        items.resize(owned.size());
        std::vector<int> next(starts);
        for (auto& pair : owned) items[next[pair.first]++] = pair.second;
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

// Work is counted in steps of the search, so that a run repeats whatever the machine is doing.
struct Meter {
    double work = 0;
    const volatile int* halt = nullptr;
    bool halted() const { return *halt; }
};

struct Model {
    std::vector<Node> nodes;
    std::vector<Arc> arcs;
    std::vector<double> costs;
    std::vector<Row> rows;
    std::vector<Option> options;
    std::vector<Block> blocks;
    std::vector<Limits> limits;  // by type
    std::vector<Pool> pools;
    Lists<Entry> fixedEntries;  // by arc
    Lists<Hold> holds;          // by arc
    std::vector<int> order;     // arcs by type, each after all that can follow it
    int slots = 0;
    double constant = 0, hardPrice = 0, scale = 1;
    Meter meter;
    Random random{0};

    int coverRow(int train) const { return fixedEntries[train].begin()->row; }
    double stiffest() const { return std::max(10 * scale, hardPrice / 50); }

    template <class Visit>
    void eachHoldRow(const Hold& hold, Visit visit) const {
        const Pool& pool = pools[hold.pool];
        if (pool.times.empty() || hold.until <= pool.times.front() || hold.since > pool.times.back()) return;
        size_t at = std::lower_bound(pool.times.begin(), pool.times.end(), hold.since) - pool.times.begin();
        for (; at < pool.times.size() && pool.times[at] < hold.until; at++) visit(pool.rows[at]);
    }

    int roomAt(const Pool& pool, int time) const {
        int room = pool.capacity;
        for (const Hold& hold : pool.frozen) room -= hold.since <= time && time < hold.until;
        return std::max(room, 0);
    }

    bool addPoolRow(int index, int time) {
        Pool& pool = pools[index];
        auto at = std::lower_bound(pool.times.begin(), pool.times.end(), time);
        if (at != pool.times.end() && *at == time) return false;
        pool.rows.insert(pool.rows.begin() + (at - pool.times.begin()), int(rows.size()));
        pool.times.insert(at, time);
        Row row{-INF, double(roomAt(pool, time)), hardPrice, hardPrice};
        row.hardOver = true;
        row.weight = 0.25;  // neighbouring minutes say nearly the same
        rows.push_back(row);
        return true;
    }

    // Times never fall along an arc; the topological rank settles the ties.
    void sortArcs() {
        std::vector<int> waiting(nodes.size()), rank(nodes.size()), queue;
        std::vector<std::pair<int, int>> owned;
        for (size_t arc = 0; arc < arcs.size(); arc++)
            waiting[arcs[arc].head]++, owned.push_back({arcs[arc].tail, arc});
        Lists<int> leaving;
        leaving.group(int(nodes.size()), owned);
        for (size_t node = 1; node < nodes.size(); node++)
            if (!waiting[node]) queue.push_back(int(node));
        for (size_t at = 0; at < queue.size(); at++) {
            rank[queue[at]] = int(at);
            for (int arc : leaving[queue[at]])
                if (!--waiting[arcs[arc].head] && arcs[arc].head != END) queue.push_back(arcs[arc].head);
        }
        auto key = [&](int node) { return std::array<int, 3>{nodes[node].type, -nodes[node].time, -rank[node]}; };
        std::sort(queue.begin(), queue.end(), [&](int a, int b) { return key(a) < key(b); });
        for (int node : queue)
            for (int arc : leaving[node])
                if (arcs[arc].use != FLOWS) order.push_back(arc);
    }
};
