// One unit's way through the network, and a set of such ways that has been decided on.
#pragma once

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

inline PathPtr makePath(const Model& model, int block, const std::vector<int>& arcs) {
    auto path = std::make_shared<Path>();
    path->block = block;
    ASSERT(arcs.empty() ||
           (model.arcs[arcs.front()].tail == model.blocks[block].node && model.arcs[arcs.back()].head == END));
    if (arcs.empty()) path->cost = model.hardPrice;
    const auto& extras = model.blocks[block].extras;
    for (int arc : arcs) {
        for (const Hold& hold : model.holds[arc]) {
            auto open =
                std::find_if(path->holds.rbegin(), path->holds.rend(), [&](auto& h) { return h.pool == hold.pool; });
            if (open != path->holds.rend() && open->until == hold.since && open->size == hold.size)
                open->until = hold.until;
            else
                path->holds.push_back(hold);
        }
        if (!model.matters[arc]) continue;
        path->arcs.push_back(arc), path->trains += model.arcs[arc].kind == TRAIN;
        path->hash = (path->hash ^ uint64_t(arc + 1)) * 0x100000001B3ull, path->hash ^= path->hash >> 29;
        path->cost += model.costs[arc];
        for (const Entry& entry : model.fixedEntries[arc]) path->entries.push_back(entry);
        auto extra = std::lower_bound(extras.begin(), extras.end(), arc, [](auto& e, int a) { return e.arc < a; });
        for (; extra != extras.end() && extra->arc == arc; ++extra) {
            path->cost += extra->cost;
            if (extra->row != NONE) path->entries.push_back({extra->row, float(extra->share)});
        }
    }
    if (path->trains >= Path::LONG) path->trail = arcs;
    path->catchUp(model);
    return path;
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
        catchUp(model);
        path->catchUp(model);
        ASSERT(left[path->block] > 0);
        paths.push_back(path);
        left[path->block]--;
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
