// One unit's way through the network, and a set of such ways that has been decided on.
#pragma once

#include <set>

#include "model.hpp"

struct Path {
    static constexpr int LONG = 5;  // trains
    int block;
    double cost = 0;
    std::vector<int> arcs;   // without the plain waiting; none at all: the block has no path
    std::vector<int> trail;  // all arcs, kept only for long paths
    int trains = 0;
    std::vector<Hold> holds;
    std::vector<Entry> entries;  // by row
    size_t knownRows = 0;
    uint64_t hash = 0;

    // Pools gain rows as the search goes on.
    void catchUp(const Model& model) {
        if (knownRows == model.rows.size()) return;
        for (const Hold& hold : holds)
            model.eachHoldEntry(hold, [&](Entry entry) {
                if (size_t(entry.row) >= knownRows) entries.push_back(entry);
            });
        knownRows = model.rows.size();
        std::sort(entries.begin(), entries.end(), [](auto& a, auto& b) { return a.row < b.row; });
        size_t kept = 0;
        for (const Entry& entry : entries) {
            if (kept && entries[kept - 1].row == entry.row)
                entries[kept - 1].share += entry.share;
            else
                entries[kept++] = entry;
        }
        entries.resize(kept);
    }

    double priced(const std::vector<double>& prices) const {
        double sum = cost;
        for (const Entry& entry : entries) sum += entry.share * prices[entry.row];
        return sum;
    }
};
using PathPtr = std::shared_ptr<Path>;

// Joins it to the hold that it continues, if there is one.
inline void addHold(std::vector<Hold>& holds, const Hold& hold) {
    auto open = std::find_if(holds.rbegin(), holds.rend(), [&](auto& other) { return other.pool == hold.pool; });
    if (open != holds.rend() && open->until == hold.since && open->size == hold.size)
        open->until = hold.until;
    else
        holds.push_back(hold);
}

// The arcs need not be all of a path, and need not be those of a block.
inline PathPtr makePart(const Model& model, int block, const std::vector<int>& arcs) {
    auto path = std::make_shared<Path>();
    path->block = block;
    if (arcs.empty()) path->cost = model.hardPrice;
    for (int arc : arcs) {
        for (const Hold& hold : model.holds[arc]) addHold(path->holds, hold);
        if (!model.matters[arc]) continue;
        path->arcs.push_back(arc), path->trains += model.arcs[arc].kind == TRAIN;
        path->hash = (path->hash ^ uint64_t(arc + 1)) * 0x100000001B3ull, path->hash ^= path->hash >> 29;
        path->cost += model.costs[arc];
        for (const Entry& entry : model.fixedEntries[arc]) path->entries.push_back(entry);
        for (const Extra& extra : block == NONE ? Span<Extra>{} : model.blocks[block].on(arc)) {
            path->cost += extra.cost;
            if (extra.row != NONE) path->entries.push_back({extra.row, float(extra.share)});
        }
    }
    if (path->trains >= Path::LONG) path->trail = arcs;
    path->catchUp(model);
    return path;
}

inline PathPtr makePath(const Model& model, int block, const std::vector<int>& arcs) {
    ASSERT(arcs.empty() ||
           (model.arcs[arcs.front()].tail == model.blocks[block].node && model.arcs[arcs.back()].head == END));
    return makePart(model, block, arcs);
}

// Adds the plain waiting that leads from one node to another.
inline void addWaiting(const Model& model, int from, int to, std::vector<int>& trail) {
    std::vector<std::pair<int, size_t>> reached{{NONE, 0}};  // an arc, and the place of the one before
    std::set<int> seen;
    size_t at = 0;
    for (int node = from; node != to; node = model.arcs[reached[at].first].head) {
        for (int index : model.leaving[node]) {
            const int head = model.arcs[index].head;
            if (!model.matters[index] && model.nodes[head].time <= model.nodes[to].time && seen.insert(head).second)
                reached.push_back({index, at});
        }
        ASSERT(++at < reached.size());
    }
    const size_t known = trail.size();
    for (; at; at = reached[at].second) trail.push_back(reached[at].first);
    std::reverse(trail.begin() + known, trail.end());
}

inline const std::vector<int>& trailOf(const Model& model, Path& path) {
    if (!path.trail.empty()) return path.trail;
    int node = model.blocks[path.block].node;
    for (int arc : path.arcs) {
        addWaiting(model, node, model.arcs[arc].tail, path.trail);
        path.trail.push_back(arc), node = model.arcs[arc].head;
    }
    return path.trail;
}

// The same path for a copy of its model, whose pools may have gained other rows.
inline PathPtr copyPath(const Model& model, const Path& path) {
    auto copy = std::make_shared<Path>(path);
    eraseIf(copy->entries, [&](const Entry& entry) { return size_t(entry.row) >= model.givenRows; });
    copy->knownRows = model.givenRows;
    copy->catchUp(model);
    return copy;
}

struct Column {
    PathPtr path;
    double units;
    int idle;
    double priced;
};
struct Weighted {
    Path* path;
    double units;
};

// The paths and options that a dive or a branch has fixed.
struct Decided {
    std::vector<PathPtr> paths;
    std::vector<int> left;     // by block, the units without a path
    std::vector<int> chosen;   // by slot
    std::vector<char> barred;  // by option
    std::vector<double> load;  // by row
    double cost = 0;

    explicit Decided(const Model& model)
        : chosen(model.slots, NONE), barred(model.options.size()), load(model.rows.size()) {
        for (const Block& block : model.blocks) left.push_back(block.count);
    }

    void add(const Model& model, const PathPtr& path) {
        ASSERT(left[path->block] > 0);
        left[path->block]--, count(model, path);
    }

    // Takes in a path, or a part of one, without giving it to a unit.
    void count(const Model& model, const PathPtr& path) {
        catchUp(model);
        path->catchUp(model);
        paths.push_back(path);
        cost += path->cost;
        for (const Entry& entry : path->entries) load[entry.row] += entry.share;
        for (int arc : path->arcs)
            for (int option : model.arcs[arc].option)
                if (option != NONE) chosen[model.options[option].slot] = option;
    }

    void catchUp(const Model& model) {
        size_t known = load.size();
        if (known == model.rows.size()) return;
        load.resize(model.rows.size());
        for (auto& path : paths) {
            path->catchUp(model);
            for (const Entry& entry : path->entries)
                if (size_t(entry.row) >= known) load[entry.row] += entry.share;
        }
    }

    bool allows(const Model& model, const Arc& arc) const {
        for (int option : arc.option) {
            if (option == NONE) continue;
            int taken = chosen[model.options[option].slot];
            if (barred[option] || (taken != NONE && taken != option)) return false;
        }
        return true;
    }

    bool fits(const Model& model, const Entry& entry) const {
        const Row& row = model.rows[entry.row];
        const double before = load[entry.row], after = before + entry.share;
        if (row.isBalance()) return before * entry.share <= 0 || std::abs(after) <= 1 + 1e-4;
        return !(row.packing && row.hardOver && after > row.high + 1e-4);
    }

    bool allows(const Model& model, const Path& path, bool ideal = false) const {
        for (const Entry& entry : path.entries)
            if (!fits(model, entry)) return false;
        for (int arc : path.arcs)
            if ((model.arcs[arc].kind == IDEAL_INSPECTION && !ideal) || !allows(model, model.arcs[arc])) return false;
        return true;
    }

    bool breaks(const Model& model, int index) const {
        const Row& row = model.rows[index];
        double at = load[index];
        if (row.whole && at > 1e-4 && at < 1 - 1e-4) return true;
        return (row.hardOver && at > row.high + 1e-4) || (row.hardUnder && at < row.low - 1e-4);
    }

    // Broken rows, and units without a path.
    int faults(const Model& model) const {
        int broken = 0;
        for (size_t row = 0; row < load.size(); row++) broken += breaks(model, int(row));
        for (auto& path : paths) broken += path->block != NONE && path->arcs.empty();
        return broken;
    }

    int uncovered(const Model& model) const {
        int trains = 0;
        for (size_t row = 0; row < load.size(); row++) trains += model.rows[row].whole && load[row] < 0.5;
        return trains;
    }

    double total(const Model& model) const {
        double sum = model.constant + cost;
        for (size_t index = 0; index < load.size(); index++) {
            const Row& row = model.rows[index];
            double at = std::abs(load[index] - std::round(load[index])) < 1e-4 ? std::round(load[index]) : load[index];
            if (at < row.low) sum += row.under * (row.low - at);
            if (at > row.high) sum += row.over * (at - row.high);
        }
        return sum;
    }

    std::vector<Weighted> weighted() const {
        std::vector<Weighted> all;
        for (auto& path : paths) all.push_back({path.get(), 1});
        return all;
    }
};
