// Generates rosters that follow a flow of the master, for the subproblem to give to named units.
#pragma once

#include "search.hpp"

class Staffing {
public:
    std::vector<PathPtr> draft;   // one for each unit, or none
    std::vector<PathPtr> others;  // that the subproblem may prefer

    Staffing(Model& model, Pricing& pricing, const Bound& bound) : model(model), pricing(pricing), bound(bound) {}

    // `flows` are units by arc.
    void run(const std::vector<int>& flows, double work) {
        ASSERT(flows.size() == model.arcs.size());
        if (!split(flows)) generate(flows, work);
    }

private:
    static constexpr int ROUNDS = 20;

    Model& model;
    Pricing& pricing;
    const Bound& bound;

    // Splits the flow as it is, the most worn units choosing first. That fails where an inspection is needed.
    bool split(std::vector<int> flows) {
        std::vector<int> blocks(model.blocks.size()), arcs = model.order;
        std::iota(blocks.begin(), blocks.end(), 0);
        std::stable_sort(blocks.begin(), blocks.end(),
                         [&](int a, int b) { return model.blocks[a].left.km[0] < model.blocks[b].left.km[0]; });
        Decided decided(model);
        View view;
        for (int block : blocks)
            while (decided.left[block]) {
                eraseIf(arcs, [&](int arc) { return flows[arc] <= 0; });
                view.build(model, arcs, decided, false);
                const std::vector<int> trail = pricing.cheapestTrail(model, view, block);
                if (trail.empty()) return false;
                for (int arc : trail) flows[arc]--;
                decided.add(model, makePath(model, block, trail));
            }
        draft = decided.paths;
        return true;
    }

    // Keeps to the flow's moves, but lets units wait and be inspected as they need.
    void generate(const std::vector<int>& flows, double work) {
        Relaxation relaxation(model, Decided(model));
        std::vector<int> arcs;
        for (int index : model.order) {
            const Arc& arc = model.arcs[index];
            const bool waits = arc.kind == STAND && arc.option[0] == NONE && arc.option[1] == NONE;
            if (flows[index] > 0 || waits || arc.kind == INSPECTION || arc.head == END) arcs.push_back(index);
            for (int option : arc.option)
                if (flows[index] > 0 && option != NONE) relaxation.decided.chosen[model.options[option].slot] = option;
        }
        View view;
        view.build(model, arcs, relaxation.decided, false);
        relaxation.multipliers = bound.relaxation.multipliers, relaxation.penalty = 0.3 * model.scale;
        relaxation.refresh(view), relaxation.fill(pricing, view);
        for (int round = 0; round < ROUNDS && !model.meter.halted(); round++)
            relaxation.generate(pricing, view, relaxation.prices, Pricing::FEW), relaxation.descend();
        for (const auto& own : relaxation.columns)
            for (const Column& column : own)
                if (column.units > 0.01) others.push_back(column.path);
        if (Dive(model, pricing).run(relaxation, arcs, {0.1, 0.02, 0, 20, work}, INF)) draft = relaxation.decided.paths;
    }
};
