// What the bound's prices rule out. A plan costs at least the bound plus what each of its paths costs, at those
// prices, above its block's cheapest; so only arcs and paths within the gap can be part of a better plan.
#pragma once

#include <map>

#include "bound.hpp"

class Shortlist {
public:
    Shortlist(Model& model, Bound& bound) : model(model), view(bound.whole()), prices(bound.bestPrices) {
        view.catchUp(model), prices.resize(model.rows.size());
        reduced.resize(view.arcs.size());
        model.meter.work += reduceCosts(view, prices, 0, int(reduced.size()), reduced);
    }

    // By arc, no more than the excess of any path through it. What follows the arc keeps its limits.
    std::vector<double> excesses() {
        std::vector<double> excess(model.arcs.size(), INF), before;
        eachSweep([&](const std::vector<int>& blocks) {
            before.assign(view.stops.size(), INF);
            int last = 0;
            for (int index : blocks) {
                int start = view.start(model.blocks[index]), label = sweep.cheapest(start, model.blocks[index].left);
                if (label != NONE)
                    before[start] = std::min(before[start], -sweep.labels[label].cost), last = std::max(last, start);
            }
            for (int stop = last; stop > 0; stop--)
                for (int step = view.steps.starts[stop]; before[stop] < INF && step < view.steps.starts[stop + 1];
                     step++) {
                    int head = view.steps.items[step].head;
                    if (sweep.at(head).empty()) continue;
                    double there = before[stop] + reduced[step], &own = excess[view.arcs[step]];
                    before[head] = std::min(before[head], there),
                    own = std::min(own, there + sweep.at(head).begin()->cost);
                }
        });
        return excess;
    }

    // Lists every path within `gap` that has no needless inspection. Returns whether the list is whole.
    bool paths(double gap, size_t most, std::vector<PathPtr>& into) {
        found = &into, mostPaths = most, stepsLeft = 400 * long(most), whole = true;
        eachSweep([&](const std::vector<int>& blocks) {
            for (int index : blocks) {
                block = index;
                const Block& own = model.blocks[index];
                int start = view.start(own), label = sweep.cheapest(start, own.left);
                if (own.dueHigher)
                    whole = false;
                else if (label != NONE)
                    walk(start, sweep.labels[label].cost + gap + 1e-2, routineLeft(own), SPENT);
            }
        });
        model.meter.work += 10.0 * (400 * long(most) - stepsLeft);
        return whole;
    }

private:
    static constexpr Left SPENT{-1, -1};

    Model& model;
    View& view;
    std::vector<double> prices, reduced;
    Sweep<1> sweep;
    std::vector<PathPtr>* found = nullptr;
    std::vector<int> trail;
    size_t mostPaths = 0;
    long stepsLeft = 0;
    int block = 0;
    bool whole = true;

    // Calls `use` after each sweep, with the blocks that it holds for.
    template <class Use>
    void eachSweep(Use use) {
        std::map<std::pair<int, int>, std::vector<int>> alike;
        for (int index = 0; index < int(model.blocks.size()); index++) {
            const Block& own = model.blocks[index];
            if (view.start(own) != NONE) alike[{own.extras.empty() ? NONE : index, own.barred}].push_back(index);
        }
        for (const auto& group : alike) {
            const Block& own = model.blocks[group.second.front()];
            const bool alone = !own.extras.empty();
            OwnCosts costs(view, reduced);
            costs.bar(model, own, 0, int(reduced.size())), costs.charge(own, prices);
            const int first = alone ? view.firstOfType(own.type) : 1;
            const int last = alone ? view.start(own) + 1 : int(view.stops.size());
            model.meter.work += sweep.run(model, view, reduced, first, last, Pricing::ALL);
            use(group.second);
        }
    }

    // `without` is what the unit would have left without its last inspection, until that has run out.
    void walk(int stop, double budget, Left left, Left without) {
        if (--stepsLeft < 0 || found->size() >= mostPaths) return void(whole = false);
        if (stop == 0) {
            if (without.km >= 0) return;
            bool ideal = false;
            for (int arc : trail) ideal |= model.arcs[arc].kind == IDEAL_INSPECTION;
            if (ideal)
                whole = false;
            else
                found->push_back(makePath(model, block, trail));
            return;
        }
        for (int index = view.steps.starts[stop]; index < view.steps.starts[stop + 1] && stepsLeft >= 0; index++) {
            const View::Step& step = view.steps.items[index];
            Left after = left, otherwise = without;
            if (step.level) {
                if (without.km >= 0 || step.level > 1) continue;
                otherwise = left, after = {model.limits[view.stops[stop].type].km[0], step.grant};
            } else if (!view.take(model, step, after)) {
                continue;
            } else if (otherwise.km >= 0 && !view.take(model, step, otherwise)) {
                otherwise = SPENT;
            }
            int label = sweep.cheapest(step.head, after);
            if (label == NONE || reduced[index] == INF || reduced[index] + sweep.labels[label].cost > budget) continue;
            trail.push_back(step.arc);
            walk(step.head, budget - reduced[index], after, otherwise);
            trail.pop_back();
        }
    }
};
