// Finds new paths for the blocks of one type. Types share no arc, so two pricers can work at once.
#pragma once

#include <map>

#include "astar.hpp"

// Sets the costs of steps [first, last) at the rows' prices. Returns the work done.
inline double reduceCosts(const View& view, const std::vector<double>& prices, int first, int last,
                          std::vector<double>& reduced) {
    for (int step = first; step < last; step++) {
        double cost = view.costs[step];
        for (const Entry& entry : view.entries[step]) cost += entry.share * prices[entry.row];
        reduced[step] = cost;
    }
    return last - first + view.entries.starts[last] - view.entries.starts[first];
}

// Puts a block's own costs into the reduced costs, for as long as it lives.
class OwnCosts {
public:
    std::vector<std::pair<int, double>> differences;  // by step

    OwnCosts(const View& view, std::vector<double>& reduced) : view(view), reduced(reduced) {}
    OwnCosts(const OwnCosts&) = delete;
    ~OwnCosts() {
        for (size_t at = before.size(); at--;) reduced[before[at].first] = before[at].second;
    }

    // Closes those of steps [first, last) that the block may not take.
    void bar(const Model& model, const Block& block, int first, int last) {
        if (block.barred == NONE) return;
        for (int arc : model.barred[block.barred])
            if (int step = view.stepOf[arc]; first <= step && step < last) add(step, INF);
    }

    void charge(const Block& block, const std::vector<double>& prices) {
        for (const Extra& extra : block.extras)
            if (int step = view.stepOf[extra.arc]; step != NONE)
                add(step, extra.cost + (extra.row == NONE ? 0 : extra.share * prices[extra.row]));
    }

private:
    const View& view;
    std::vector<double>& reduced;
    std::vector<std::pair<int, double>> before;

    void add(int step, double cost) {
        before.push_back({step, reduced[step]}), differences.push_back({step, cost});
        reduced[step] += cost;
    }
};

struct PricingRequest {
    const View& view;
    const std::vector<int>& blocks;
    const std::vector<double>& prices;
    std::vector<std::vector<Column>>& columns;  // by block; paths that are cheaper than all of these are added
    size_t most;                                // labels a stop
    bool ideal;                                 // a path may pass a higher level's limit where it would else be missed
    double margin;                              // by which a path other than the best must be cheaper to be added
};

// What the pricers of all types write to, each in its own part.
struct PricingState {
    std::vector<double> reduced;       // by step
    std::vector<double> known, least;  // by block: its cheapest column, and its cheapest path
};

// Kept from one call to the next, to save allocations.
struct alignas(64) PricingMemory {
    Sweep<1> routine;
    Sweep<LEVELS> higher;
    AStar astar;
    std::vector<int> arcs;
};

class Pricer {
public:
    static constexpr size_t ALL = 1 << 30, HIGHER_LEVEL_LABELS = 16;

    Pricer(const Model& model, const PricingRequest& request, PricingState& state, PricingMemory& memory, int type,
           uint64_t seed)
        : model(model),
          request(request),
          view(request.view),
          state(state),
          memory(memory),
          routine(memory.routine),
          arcs(memory.arcs),
          random{seed},
          firstStop(view.firstOfType(type)),
          firstStep(view.steps.starts[firstStop]),
          lastStep(view.steps.starts[view.firstOfType(type + 1)]) {}

    // Returns the work done.
    double run(const std::vector<int>& blocks) {
        work = reduceCosts(view, request.prices, firstStep, lastStep, state.reduced);
        std::map<std::pair<int, bool>, std::vector<int>> alike;
        for (int index : blocks) {
            const Block& block = model.blocks[index];
            state.least[index] = model.hardPrice, state.known[index] = INF;
            for (const Column& column : request.columns[index])
                state.known[index] = std::min(state.known[index], column.path->priced(request.prices));
            if (view.start(block) != NONE) alike[{block.barred, block.dueHigher}].push_back(index);
        }
        memory.higher.optimistic = request.ideal && request.most == ALL;
        for (const auto& group : alike) {
            const Block& block = model.blocks[group.second.front()];
            OwnCosts costs(view, state.reduced);
            costs.bar(model, block, firstStep, lastStep);
            if (block.dueHigher)
                serveHigher(group.second);
            else
                serveRoutine(group.second);
        }
        return work;
    }

private:
    const Model& model;
    const PricingRequest& request;
    const View& view;
    PricingState& state;
    PricingMemory& memory;
    Sweep<1>& routine;
    std::vector<int>& arcs;
    Random random;
    const int firstStop, firstStep, lastStep;
    double work = 0;

    bool wanted(int block, double cost, double margin) const { return cost < state.known[block] - 1e-6 - margin; }

    void addColumn(int block, double cost) {
        work += 8.0 * arcs.size() + 100;
        request.columns[block].push_back({makePath(model, block, arcs), 0, 0, cost});
    }

    template <int N>
    void sweepTo(Sweep<N>& sweep, const std::vector<int>& blocks) {
        int last = 0;
        for (int index : blocks) last = std::max(last, view.start(model.blocks[index]));
        work += sweep.run(model, view, state.reduced, firstStop, last + 1, N == 1 ? request.most : HIGHER_LEVEL_LABELS);
    }

    template <int N>
    void read(const Sweep<N>& sweep, int index) {
        const int label = sweep.cheapest(view.start(model.blocks[index]), model.blocks[index].left);
        if (label == NONE) return;
        state.least[index] = sweep.labels[label].cost;
        if (!wanted(index, state.least[index], 0)) return;
        arcs.clear(), sweep.trace(view, label, arcs);
        addColumn(index, state.least[index]);
    }

    template <int N>
    void sweepAlone(Sweep<N>& sweep, int index) {
        if (model.meter.halted()) return;
        OwnCosts costs(view, state.reduced);
        costs.charge(model.blocks[index], request.prices);
        sweepTo(sweep, {index}), read(sweep, index);
    }

    void serveHigher(const std::vector<int>& blocks) {
        std::vector<int> plain;
        for (int index : blocks)
            if (model.blocks[index].extras.empty())
                plain.push_back(index);
            else
                sweepAlone(memory.higher, index);
        sweepTo(memory.higher, plain);
        for (int index : plain) read(memory.higher, index);
    }

    void serveRoutine(const std::vector<int>& blocks) {
        sweepTo(routine, blocks);
        std::map<int, std::vector<int>> byNode;
        std::vector<int> unsolved;
        for (int index : blocks) {
            if (model.blocks[index].extras.empty()) {
                read(routine, index), splice(index);
                byNode[model.blocks[index].node].push_back(index);
            } else if (!searchForwards(index)) {
                unsolved.push_back(index);
            }
        }
        for (const auto& group : byNode) spread(group.second);
        for (int index : unsolved) sweepAlone(routine, index);
    }

    // Returns false if a sweep of the block's own would be quicker.
    bool searchForwards(int index) {
        OwnCosts costs(view, state.reduced);
        costs.charge(model.blocks[index], request.prices);
        AStar& astar = memory.astar;
        // Such a unit's best path seldom changes, so quick rounds mostly settle for the first estimate.
        const bool skip = request.most != ALL && random.share() < 0.7;
        const double toBeat = std::min(state.known[index] - 1e-6, model.hardPrice);
        const size_t patience = model.blocks[index].budgets.empty() ? 1 : 4;  // a sweep would overspend them
        auto result = astar.run(model, view, routine, state.reduced, model.blocks[index], costs.differences, toBeat,
                                skip ? 0 : patience * size_t(lastStep - firstStep));
        work += std::exchange(astar.work, 0);
        if (result == AStar::GAVE_UP && !skip) return false;
        state.least[index] = astar.least;
        if (result == AStar::FOUND) {
            arcs.clear(), astar.trace(view, routine, arcs);
            addColumn(index, astar.least);
        }
        return true;
    }

    struct Wait {
        int stop, arc, before;
        double cost;
    };
    struct Exit {
        double least;
        int step, wait;
        bool operator<(const Exit& other) const {
            return std::tie(least, step, wait) < std::tie(other.least, other.step, other.wait);
        }
    };
    std::vector<Wait> waits;
    std::vector<Exit> exits;

    // Lists the first moves from a stop that may lead to a path of less than `ceiling`.
    void findExits(int stop, double ceiling) {
        waits.assign(1, {stop, NONE, NONE, 0}), exits.clear();
        for (int at = 0; at < int(waits.size()); at++)
            for (int step = view.steps.starts[waits[at].stop]; step < view.steps.starts[waits[at].stop + 1]; step++) {
                const View::Step& own = view.steps.items[step];
                if (own.level || routine.at(own.head).empty()) continue;
                const double cost = waits[at].cost + state.reduced[step];
                const double least = cost + routine.at(own.head).begin()->cost;
                work += 3;
                if (least >= ceiling) continue;
                if (own.need != NO_NEED)
                    exits.push_back({least, step, at});
                else if (!own.ticks && own.head && waits.size() < size_t(lastStep - firstStep))
                    waits.push_back({own.head, own.arc, at, cost});
            }
    }

    // The units of one depot would all take the same best path. This deals the next best departures out among them.
    void spread(const std::vector<int>& blocks) {
        std::vector<int> takers;
        double ceiling = -INF;
        for (int index : blocks) {
            takers.insert(takers.end(), std::min(model.blocks[index].count, 200), index);
            if (wanted(index, state.least[index], request.margin))
                ceiling = std::max(ceiling, state.known[index] - request.margin);
        }
        if (takers.size() < 3) return;
        findExits(view.start(model.blocks[takers[0]]), ceiling);
        const size_t dealt = std::min(exits.size(), takers.size());
        std::nth_element(exits.begin(), exits.begin() + dealt, exits.end());
        std::sort(exits.begin(), exits.begin() + dealt);
        random.shuffle(takers);
        for (size_t at = 0; at < dealt; at++) {
            const Exit& exit = exits[at];
            const View::Step& step = view.steps.items[exit.step];
            Left left = routineLeft(model.blocks[takers[at]]);
            const int label = view.take(model, step, left) ? routine.cheapest(step.head, left) : NONE;
            if (label == NONE) continue;
            const double cost = waits[exit.wait].cost + state.reduced[exit.step] + routine.labels[label].cost;
            if (!wanted(takers[at], cost, request.margin)) continue;
            arcs.assign(1, step.arc);
            for (int wait = exit.wait; wait > 0; wait = waits[wait].before) arcs.push_back(waits[wait].arc);
            std::reverse(arcs.begin(), arcs.end());
            routine.trace(view, label, arcs);
            addColumn(takers[at], cost);
        }
    }

    // Long rosters have little in common, so weight moves slowly among them. This offers the start of a path in
    // use with the best way on from there, which differs from it only in part.
    void splice(int index) {
        if (!wanted(index, state.least[index], request.margin)) return;
        const auto& own = request.columns[index];
        for (int tries = std::min(int(own.size()), 2 * model.blocks[index].count); tries--;) {
            const Path& path = *own[random.below(own.size())].path;
            if (path.trains < Path::LONG) continue;
            Left left = routineLeft(model.blocks[index]);
            size_t length = 0;
            double cost = 0;
            int stop = NONE;
            for (int trains = 1 + random.below(path.trains - 1); trains; length++) {
                const int step = view.stepOf[path.trail[length]];
                if (step == NONE || !view.take(model, view.steps.items[step], left)) {
                    stop = NONE;
                    break;
                }
                cost += state.reduced[step], stop = view.steps.items[step].head;
                trains -= model.arcs[path.trail[length]].kind == TRAIN;
            }
            work += 4.0 * length;
            const int label = stop == NONE ? NONE : routine.cheapest(stop, left);
            if (label == NONE || !wanted(index, cost + routine.labels[label].cost, request.margin)) continue;
            arcs.assign(path.trail.begin(), path.trail.begin() + length);
            routine.trace(view, label, arcs);
            addColumn(index, cost + routine.labels[label].cost);
        }
    }
};
