// Pricing, or path generation: each block's cheapest path at the rows' prices. Each type is a task for a thread.
#pragma once

#include "pricer.hpp"

class Pricing {
public:
    static constexpr size_t ALL = Pricer::ALL, FEW = 8;  // labels a stop

    // Adds columns, and returns the cost of each block's cheapest path. With FEW labels that may be too high.
    const std::vector<double>& run(Model& model, const PricingRequest& request) {
        const View& view = request.view;
        ASSERT(request.prices.size() >= view.knownRows);
        state.reduced.resize(view.arcs.size());
        state.known.resize(model.blocks.size()), state.least.resize(model.blocks.size());
        std::vector<Task> tasks(model.limits.size());
        for (int type = 0; type < int(tasks.size()); type++)
            tasks[type] = {type, view.firstOfType(type + 1) - view.firstOfType(type), model.random.next(), {}, 0};
        for (int block : request.blocks) tasks[model.blocks[block].type].blocks.push_back(block);
        eraseIf(tasks, [](const Task& task) { return task.blocks.empty(); });
        std::stable_sort(tasks.begin(), tasks.end(), [](auto& a, auto& b) { return a.stops > b.stops; });
        model.threads->run(int(tasks.size()), view.arcs.size() > SHARED_STEPS, [&](int index, int thread) {
            Task& task = tasks[index];
            task.work = Pricer(model, request, state, memory[thread], task.type, task.seed).run(task.blocks);
        });
        for (const Task& task : tasks) model.meter.work += task.work;
        return state.least;
    }

    // All arcs of the block's cheapest path at no prices, or none if it has no path.
    std::vector<int> cheapestTrail(Model& model, const View& view, int index) {
        const Block& block = model.blocks[index];
        if (view.start(block) == NONE) return {};
        std::vector<double> reduced = view.costs;
        OwnCosts costs(view, reduced);
        costs.bar(model, block, 0, int(reduced.size())), costs.charge(block, std::vector<double>(model.rows.size()));
        std::vector<int> trail;
        auto read = [&](auto& sweep, size_t most) {
            sweep.optimistic = false;
            model.meter.work +=
                sweep.run(model, view, reduced, view.firstOfType(block.type), view.start(block) + 1, most);
            if (int label = sweep.cheapest(view.start(block), block.left); label != NONE)
                sweep.trace(view, label, trail);
        };
        if (block.dueHigher)
            read(memory[0].higher, Pricer::HIGHER_LEVEL_LABELS);
        else
            read(memory[0].routine, ALL);
        return trail;
    }

private:
    static constexpr size_t SHARED_STEPS = 3000;  // with fewer, waking the helper takes longer than it saves

    struct Task {
        int type, stops;
        uint64_t seed;
        std::vector<int> blocks;
        double work;
    };

    PricingState state;
    std::array<PricingMemory, Threads::MOST> memory;
};
