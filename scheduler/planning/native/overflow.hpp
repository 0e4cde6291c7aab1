// A pool's capacity holds at every minute, but only the minutes at which it overflows are given a row.
#pragma once

#include "path.hpp"

// The load of a pool rises or falls by so much.
struct Change {
    int time;
    double load;
};

// Gives a row to the worst minute of each period in which the load passes the room by more than `tolerance` units.
// Returns whether there is such a period.
inline bool markOverflows(Model& model, int index, std::vector<Change>& changes, double tolerance) {
    const Pool& pool = model.pools[index];
    std::stable_sort(changes.begin(), changes.end(), [](auto& a, auto& b) { return a.time < b.time; });
    model.meter.work += 10.0 * changes.size();
    bool overflows = false;
    double load = 0, worst = 0;
    int worstTime = 0;
    for (size_t at = 0; at < changes.size(); at++) {
        const int time = changes[at].time;
        load += changes[at].load;
        if (at + 1 < changes.size() && changes[at + 1].time == time) continue;
        const double excess = load - model.roomAt(pool, time);
        if (excess > tolerance * pool.grain) {
            if (excess > worst) worst = excess, worstTime = time;
        } else if (worst > 0) {
            model.addPoolRow(index, worstTime);
            overflows = true, worst = 0;
        }
    }
    return overflows;
}

// Returns whether any row is new.
inline bool addOverflowRows(Model& model, const std::vector<Weighted>& paths, double tolerance) {
    std::vector<std::vector<Change>> changes(model.pools.size());
    for (auto [path, units] : paths)
        for (const Hold& hold : path->holds) {
            changes[hold.pool].push_back({hold.since, units * hold.size});
            changes[hold.pool].push_back({hold.until, -units * hold.size});
        }
    const size_t rows = model.rows.size();
    for (size_t index = 0; index < changes.size(); index++) {
        if (changes[index].empty()) continue;
        for (const Hold& hold : model.pools[index].frozen) changes[index].push_back({hold.since, 0});
        markOverflows(model, int(index), changes[index], tolerance);
    }
    return model.rows.size() > rows;
}

// What the decided paths hold. The rows alone would let a dive overfill a minute that has no row yet.
class Bookings {
public:
    void reset(const Model& model, const std::vector<PathPtr>& paths) {
        byPool.resize(model.pools.size());
        for (auto& holds : byPool) holds.clear();
        for (const PathPtr& path : paths) add(*path);
    }

    void add(const Path& path) {
        for (const Hold& hold : path.holds) byPool[hold.pool].push_back(hold);
    }

    // Where there is no room for the path, the minute gets a row, so that the relaxation knows it too.
    bool admits(Model& model, const Path& path) {
        bool fits = true;
        for (const Hold& hold : path.holds) fits &= admits(model, hold);
        return fits;
    }

private:
    std::vector<std::vector<Hold>> byPool;
    std::vector<Change> changes;

    bool admits(Model& model, const Hold& hold) {
        const Pool& pool = model.pools[hold.pool];
        auto meets = [&](const Hold& other) { return other.since < hold.until && hold.since < other.until; };
        int most = hold.size;
        changes = {{hold.since, double(hold.size)}, {hold.until, -double(hold.size)}};
        for (const Hold& other : byPool[hold.pool]) {
            if (!meets(other)) continue;
            changes.push_back({std::max(other.since, hold.since), double(other.size)});
            changes.push_back({std::min(other.until, hold.until), -double(other.size)});
            most += other.size;
        }
        for (const Hold& other : pool.frozen) {
            if (!meets(other)) continue;
            changes.push_back({std::max(other.since, hold.since), 0});
            most += other.size;
        }
        model.meter.work += double(byPool[hold.pool].size());
        return most <= pool.capacity || !markOverflows(model, hold.pool, changes, 1e-4);
    }
};
