// The network as the search holds it: arcs, the limits that a path must keep, and the rows that tie paths together.
#pragma once

#include "api.hpp"
#include "basics.hpp"
#include "threads.hpp"

constexpr int END = 0;      // the node at which every path ends
constexpr int CLOSED = -2;  // a slot with no option left
constexpr int NO_NEED = -1000000000, NEVER = 100000000;
constexpr double INSPECTION_TIE = 1e-5;  // of two equal paths, the one with fewer inspections wins

enum Kind { STAND, TRAIN, EMPTY, INSPECTION, WAY_HOME, IDEAL_INSPECTION };
enum Use { ALWAYS, REMOTE, PATHS, FLOWS };

inline bool inspects(const Arc& arc) { return arc.kind == INSPECTION || arc.kind == IDEAL_INSPECTION; }

// A span of time, with both its ends.
struct Window {
    int since = -NEVER, until = NEVER;
    bool holds(int time) const { return since <= time && time <= until; }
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
    double grain = 1;     // the load that one unit puts on it
    double priority = 0;  // for branching
    int time = NEVER;     // of the first arc that adds to it
    // Two parts of one move, such as the units that stay and those that are uncoupled. Each part adds up to 1 or to 0.
    bool isBalance() const { return low == 0 && high == 0 && !packing && hardUnder && hardOver; }
    bool isFree() const { return low == -INF && high == INF; }
    double clampPrice(double price) const { return std::clamp(price, low > -INF ? -under : 0, high < INF ? over : 0); }
};

struct Block {
    int node, type, count;
    Limits left;
    int barred = NONE;          // its list of arcs that it may not take
    bool dueHigher = false;     // a higher inspection level may fall due
    std::vector<Extra> extras;  // by arc
    std::vector<int> budgets;   // hard rows that only this block adds to, so that no path may pass one by itself

    Span<Extra> on(int arc) const {
        const Extra *first = extras.data(), *last = first + extras.size();
        first = std::partition_point(first, last, [&](const Extra& extra) { return extra.arc < arc; });
        return {first, std::find_if(first, last, [&](const Extra& extra) { return extra.arc > arc; })};
    }
};

struct Pool {
    int capacity;
    int grain = NEVER;  // the size of its smallest hold
    std::vector<Hold> frozen;
    std::vector<int> times, rows;  // the minutes that have a row, in order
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
    Lists<int> barred;
    std::vector<char> matters;  // by arc: it is more than plain waiting
    std::vector<int> order;     // arcs by type, each after all that can follow it
    std::vector<int> byTime;    // nodes in the same order
    Lists<int> leaving;         // by node, the arcs that a path may take
    size_t givenRows = 0;       // those after them are minutes of pools
    int slots = 0;
    int ampleClock = 0;  // no path needs more of the routine clock
    bool clockStops = false;  // in depots, so that needs are minutes and not times
    double constant = 0, hardPrice = 0, typicalCost = 1;
    double scale = 1;         // of the prices
    double damping = 1;       // of price steps and penalties, as the prices of long rosters swing easily
    double dearestTrain = 1;  // to leave uncovered
    Meter meter;
    Random random{0};
    std::shared_ptr<Threads> threads = std::make_shared<Threads>();

    int coverRow(int train) const { return fixedEntries[train].begin()->row; }
    double greatestPenalty() const { return std::max(10 * scale, hardPrice / 50); }

    template <class Visit>
    void eachHoldEntry(const Hold& hold, Visit visit) const {
        const Pool& pool = pools[hold.pool];
        if (pool.times.empty() || hold.until <= pool.times.front() || hold.since > pool.times.back()) return;
        size_t at = std::lower_bound(pool.times.begin(), pool.times.end(), hold.since) - pool.times.begin();
        for (; at < pool.times.size() && pool.times[at] < hold.until; at++)
            visit(Entry{pool.rows[at], float(hold.size)});
    }

    int roomAt(const Pool& pool, int time) const {
        int room = pool.capacity;
        for (const Hold& hold : pool.frozen)
            if (hold.since <= time && time < hold.until) room -= hold.size;
        return std::max(room, 0);
    }

    bool addPoolRow(int index, int time) {
        Pool& pool = pools[index];
        auto at = std::lower_bound(pool.times.begin(), pool.times.end(), time);
        if (at != pool.times.end() && *at == time) return false;
        pool.rows.insert(pool.rows.begin() + (at - pool.times.begin()), int(rows.size()));
        pool.times.insert(at, time);
        Row row{-INF, double(roomAt(pool, time)), hardPrice, hardPrice};
        row.hardOver = true, row.time = time;
        row.grain = pool.grain;
        row.weight = 0.25 / (row.grain * row.grain);  // neighbouring minutes say nearly the same
        rows.push_back(row);
        return true;
    }

    // Times never fall along an arc; the topological rank settles the ties.
    void sortArcs() {
        std::vector<int> waiting(nodes.size()), rank(nodes.size()), queue;
        std::vector<std::pair<int, int>> owned;
        for (size_t arc = 0; arc < arcs.size(); arc++)
            if (arcs[arc].use != FLOWS) waiting[arcs[arc].head]++, owned.push_back({arcs[arc].tail, int(arc)});
        leaving.group(int(nodes.size()), owned);
        for (size_t node = 1; node < nodes.size(); node++)
            if (!waiting[node]) queue.push_back(int(node));
        for (size_t at = 0; at < queue.size(); at++) {
            rank[queue[at]] = int(at);
            for (int arc : leaving[queue[at]])
                if (!--waiting[arcs[arc].head] && arcs[arc].head != END) queue.push_back(arcs[arc].head);
        }
        ASSERT(queue.size() + 1 == nodes.size());  // no cycle
        auto key = [&](int node) { return std::array<int, 3>{nodes[node].type, -nodes[node].time, -rank[node]}; };
        std::sort(queue.begin(), queue.end(), [&](int a, int b) { return key(a) < key(b); });
        for (int node : queue) order.insert(order.end(), leaving[node].begin(), leaving[node].end());
        byTime = std::move(queue);
    }
};

inline double damping(const Model& model) {
    double trains = 1, units = 0;
    for (const Row& row : model.rows) trains += row.whole;
    for (const Block& block : model.blocks) units += block.count;
    return std::clamp(3 * units / trains, 0.25, 1.3);
}
