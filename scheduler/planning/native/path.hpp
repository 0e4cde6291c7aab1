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
            model.eachHoldRow(hold, [&](int row) {
                if (size_t(row) >= knownRows) entries.push_back({row, 1});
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

inline bool matters(const Model& model, int arc) {
    const Arc& a = model.arcs[arc];
    return a.kind != STAND || a.head == END || a.option[0] != NONE || a.option[1] != NONE || model.costs[arc] != 0 ||
           !model.fixedEntries[arc].empty();
}

inline PathPtr makePath(const Model& model, int block, const std::vector<int>& arcs) {
    auto path = std::make_shared<Path>();
    path->block = block;
    if (arcs.empty()) path->cost = model.hardPrice;
    const auto& extras = model.blocks[block].extras;
    for (int arc : arcs) {
        for (const Hold& hold : model.holds[arc]) {
            auto open =
                std::find_if(path->holds.rbegin(), path->holds.rend(), [&](auto& h) { return h.pool == hold.pool; });
            if (open != path->holds.rend() && open->until == hold.since)
                open->until = hold.until;
            else
                path->holds.push_back(hold);
        }
        if (!matters(model, arc)) continue;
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

// Gives a row to the worst minute of each spell in which a pool overflows. Returns whether any is new.
inline bool addOverflowRows(Model& model, const std::vector<Weighted>& paths, double tolerance) {
    struct Step {
        int pool, time;
        double units;
    };
    std::vector<Step> steps;
    for (auto [path, units] : paths)
        for (const Hold& hold : path->holds)
            steps.push_back({hold.pool, hold.since, units}), steps.push_back({hold.pool, hold.until, -units});
    for (const Pool& pool : model.pools)
        for (const Hold& hold : pool.frozen) steps.push_back({hold.pool, hold.since, 0});
    std::sort(steps.begin(), steps.end(),
              [](auto& a, auto& b) { return a.pool != b.pool ? a.pool < b.pool : a.time < b.time; });
    model.meter.work += 10.0 * steps.size();
    bool added = false;
    double level = 0, worst = 0;
    int worstTime = 0;
    for (size_t at = 0; at < steps.size(); at++) {
        const Step& step = steps[at];
        level += step.units;
        bool lastOfPool = at + 1 == steps.size() || steps[at + 1].pool != step.pool;
        if (!lastOfPool && steps[at + 1].time == step.time) continue;
        const Pool& pool = model.pools[step.pool];
        double excess = level - model.roomAt(pool, step.time);
        if (excess > tolerance) {
            bool known = std::binary_search(pool.times.begin(), pool.times.end(), step.time);
            if (excess > worst) worst = excess, worstTime = known ? NONE : step.time;
        } else if (worst > 0) {
            if (worstTime != NONE) added |= model.addPoolRow(step.pool, worstTime);
            worst = 0;
        }
        if (lastOfPool) level = worst = 0;
    }
    return added;
}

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
        return !(row.packing && row.hardOver && load[entry.row] + entry.share > row.high + 1e-4);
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
