// The relaxation of the whole plan, and the best lower bound that its prices have proved.
#pragma once

#include <cstdio>
#include "relaxation.hpp"

// Drives a relaxation towards its optimum.
struct Ascent {
    static constexpr int SPELL = 10, WARM_UP = 40;
    std::vector<double> prices;  // averaged, since the latest ones still shake
    double estimate = 0, unrest = INF;
    int rounds = 0;

    // A spell of quick rounds on the core, then one exact search of the whole. Returns the bound that this proves.
    double spell(Relaxation& relaxation, Pricing& pricing, View& core, View& whole) {
        Model& model = *relaxation.model;
        if (rounds >= WARM_UP) relaxation.addOverflowRows(whole, std::max(0.02, relaxation.unrest().first));
        core.catchUp(model);
        if (prices.empty()) prices = relaxation.centre;
        prices.resize(model.rows.size());
        for (int round = 0; round < SPELL && !model.meter.halted(); round++, rounds++) {
            relaxation.generate(pricing, core, relaxation.prices, Pricing::FEW);
            // Until the weights are roughly right, the prices would only be thrown far off.
            relaxation.descend(int(TUNE("PASSES", 3)), TUNE("STEP", 0.25) * std::min(1.0, std::pow(double(rounds) / WARM_UP, 2)));
            for (int row : relaxation.rows) prices[row] += 0.2 * (relaxation.centre[row] - prices[row]);
        }
        double proved = relaxation.generate(pricing, whole, prices, Pricing::ALL), before = estimate;
        estimate = relaxation.estimate(), unrest = relaxation.unrest().second;
        // Stiff rows settle the weights and shake the prices; soft ones do the reverse. This keeps both errors alike.
        double priceError = std::max(estimate - proved, 1e-9);
        double weightError = TUNE("BAL", 0.3) * unrest * model.scale + 5 * std::max(estimate - before, 0.0);
        double factor = std::clamp(std::pow(weightError / priceError, 0.2), 0.7, 1.5);
        relaxation.stiffness = std::clamp(relaxation.stiffness * factor, 0.002 * model.scale, model.stiffest());
        if (TUNE("LOG", 0) && rounds % int(TUNE("LOG", 0)) == 0) {
            size_t n = 0, p = 0; for (auto& c : relaxation.columns) { n += c.size(); for (auto& k : c) p += k.units > 0; }
            std::printf("r%d t%.2f w%.0fM L %.0f est %.0f unrest %.3f max %.3f rho %.0f rows %zu cols %zu/%zu arcs %zu/%zu labels %zu/%zu\n", rounds, clock() / 1e6, model.meter.work / 1e6, proved, estimate, unrest, relaxation.unrest().first, relaxation.stiffness, model.rows.size(), p, n, core.arcs.size(), whole.arcs.size(), pricing.routine.labels.size(), whole.stops.size());
        }
        return proved;
    }
};

struct Bound {
    Model& model;
    Pricing& pricing;
    Relaxation relaxation;
    Ascent ascent;
    std::vector<char> inCore;  // by arc: searched in every round
    std::vector<int> core;
    View coreView, wholeView;
    std::vector<double> bestPrices;
    double best = -INF;

    Bound(Model& model, Pricing& pricing) : model(model), pricing(pricing), relaxation(model, Decided(model)) {
        relaxation.ideal = true;
        for (const Arc& arc : model.arcs) inCore.push_back(arc.use != REMOTE);
        wholeView.build(model, model.order, relaxation.decided, true);
        relaxation.refresh(wholeView), relaxation.fill(pricing, wholeView);
        growCore();
    }

    void improve() {
        relaxation.refresh(wholeView);  // other searches may have added rows
        double proved = ascent.spell(relaxation, pricing, coreView, wholeView);
        if (proved > best) best = proved, bestPrices = ascent.prices;
        growCore();
    }

private:
    void growCore() {
        bool grown = core.empty();
        for (auto& own : relaxation.columns)
            for (const Column& column : own)
                for (int arc : column.path->arcs)
                    if (!inCore[arc]) grown = inCore[arc] = true;
        if (!grown) return;
        core.clear();
        for (int arc : model.order)
            if (inCore[arc]) core.push_back(arc);
        coreView.build(model, core, relaxation.decided, true);
    }
};
