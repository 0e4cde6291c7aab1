// What the bound's prices rule out. A plan costs at least the bound plus what each of its paths costs, at those
// prices, above its block's cheapest; so only arcs and paths within the gap can be part of a better plan.
#pragma once

#include "bound.hpp"

class Shortlist {
public:
    Shortlist(Model& model, Pricing& pricing, Bound& bound)
        : model(model), pricing(pricing), view(bound.wholeView), prices(bound.bestPrices) {
        view.catchUp(model), prices.resize(model.rows.size());
        pricing.reduce(model, view, prices);
    }

    // By arc, no more than the excess of any path through it. What follows the arc keeps its limits.
    std::vector<double> excesses() {
        std::vector<double> excess(model.arcs.size(), INF), before;
        eachSweep([&](const std::vector<int>& blocks) {
            before.assign(view.stops.size(), INF);
            int last = 0;
            for (int index : blocks) {
                int start = view.start(model.blocks[index]), label = sweep().cheapest(start, model.blocks[index].left);
                if (label != NONE)
                    before[start] = std::min(before[start], -sweep().labels[label].cost), last = std::max(last, start);
            }
            for (int stop = last; stop > 0; stop--)
                for (int step = view.steps.starts[stop]; before[stop] < INF && step < view.steps.starts[stop + 1];
                     step++) {
                    int head = view.steps.items[step].head;
                    if (sweep().at(head).empty()) continue;
                    double there = before[stop] + pricing.reduced[step], &own = excess[view.arcs[step]];
                    before[head] = std::min(before[head], there),
                    own = std::min(own, there + sweep().at(head).begin()->cost);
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
                int start = view.start(own), label = sweep().cheapest(start, own.left);
                if (own.dueHigher)
                    whole = false;
                else if (label != NONE)
                    walk(start, sweep().labels[label].cost + gap + 1e-2, {own.left.km[0], own.left.clock[0]}, SPENT);
            }
        });
        model.meter.work += 10.0 * (400 * long(most) - stepsLeft);
        return whole;
    }

private:
    struct Left {
        int km, clock;
    };
    static constexpr Left SPENT{-1, -1};

    Model& model;
    Pricing& pricing;
    View& view;
    std::vector<double> prices;
    std::vector<PathPtr>* found = nullptr;
    std::vector<int> trail;
    size_t mostPaths = 0;
    long stepsLeft = 0;
    int block = 0;
    bool whole = true;

    Sweep<1>& sweep() { return pricing.routine; }

    template <class Use>
    void eachSweep(Use use) {
        std::vector<int> together;
        for (int index = 0; index < int(model.blocks.size()); index++) {
            if (view.start(model.blocks[index]) == NONE) continue;
            if (model.blocks[index].extras.empty())
                together.push_back(index);
            else
                pricing.sweepFor(sweep(), model, view, index, prices, Pricing::ALL,
                                 [&] { use(std::vector<int>{index}); });
        }
        sweep().run(model, view, pricing.reduced, 1, int(view.stops.size()), Pricing::ALL);
        use(together);
    }

    static bool move(const View::Step& step, Left& left) {
        bool fits = step.need == NO_NEED || (step.km <= left.km && step.need <= left.clock);
        left = {left.km - step.km, left.clock - step.ticks};
        return fits;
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
            } else if (!move(step, after)) {
                continue;
            } else if (otherwise.km >= 0 && !move(step, otherwise)) {
                otherwise = SPENT;
            }
            Limits limits{{after.km}, {after.clock}};
            int label = sweep().cheapest(step.head, limits);
            if (label == NONE || pricing.reduced[index] == INF ||
                pricing.reduced[index] + sweep().labels[label].cost > budget)
                continue;
            trail.push_back(step.arc);
            walk(step.head, budget - pricing.reduced[index], after, otherwise);
            trail.pop_back();
        }
    }
};
