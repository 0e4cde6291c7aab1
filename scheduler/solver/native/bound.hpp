// The relaxation of the whole plan, and the best lower bound that its prices have proved.
#pragma once

#include <cstdio>
#include "relaxation.hpp"

struct Bound {
    Model& model;
    Pricing& pricing;
    Relaxation relaxation;
    std::vector<char> inCore;  // by arc: searched in every round
    std::vector<int> core;
    View coreView, wholeView;
    std::vector<double> bestPrices, meanPrices;
    double gain = 0, best = -INF, estimate = 0, unrest = INF;
    int rounds = 0;

    Bound(Model& model, Pricing& pricing) : model(model), pricing(pricing), relaxation(model, Decided(model)) {
        relaxation.ideal = true;
        relaxation.stiffness = model.scale * TUNE("RHO0", 1);
        for (const Arc& arc : model.arcs) inCore.push_back(arc.use != REMOTE);
        wholeView.build(model, model.order, relaxation.decided, true);
        layCore();
        relaxation.fill(pricing, wholeView);
        growCore();
        bestPrices.resize(model.rows.size());
    }

    // A spell of rounds on the core, then one exact search of the whole network.
    void improve() {
        const int spell = int(TUNE("SPELL", 10));
        meanPrices.resize(model.rows.size());
        relaxation.refresh(wholeView), coreView.catchUp(model);  // other searches may have added rows
        for (int round = 0; round < spell && !model.meter.halted(); round++, rounds++) {
            relaxation.generate(pricing, coreView, relaxation.prices, size_t(TUNE("MOST", 8)));
            relaxation.descend(int(TUNE("PASSES", 3)), TUNE("STEP", 0.25) * std::min(1.0, std::pow(rounds / TUNE("WARM", 40), 2)));
            for (int row : relaxation.rows) meanPrices[row] += (relaxation.centre[row] - meanPrices[row]) * TUNE("MEAN", 0.2);
        }
        double proved = prove();
        gain = relaxation.estimate() - estimate;
        estimate = relaxation.estimate(), unrest = relaxation.unrest().second;
        adapt(proved);
        if (TUNE("LOG", 0) && rounds % int(TUNE("LOG", 0)) == 0) {
            size_t n = 0, p = 0; for (auto& c : relaxation.columns) { n += c.size(); for (auto& k : c) p += k.units > 0; }
            std::printf("r%d t%.2f w%.0fM L %.0f best %.0f est %.0f unrest %.3f max %.3f rho %.0f rows %zu cols %zu/%zu arcs %zu/%zu labels %zu/%zu\n", rounds, clock() / 1e6, model.meter.work / 1e6, proved, best, estimate, unrest, relaxation.unrest().first, relaxation.stiffness, model.rows.size(), p, n, coreView.arcs.size(), wholeView.arcs.size(), pricing.routine.labels.size(), wholeView.stops.size());
        }
        if (rounds >= 30) relaxation.addOverflowRows(wholeView, std::max(0.02, relaxation.unrest().first));
    }

private:
    double prove() {
        wholeView.catchUp(model);
        double proved = relaxation.generate(pricing, wholeView, meanPrices, Pricing::ALL);
        if (proved > best) best = proved, bestPrices = meanPrices;
        growCore();
        return proved;
    }

    void growCore() {
        bool grown = false;
        for (auto& own : relaxation.columns)
            for (const Column& column : own)
                for (int arc : column.path->arcs)
                    if (!inCore[arc]) grown = inCore[arc] = true;
        if (grown) layCore();
    }

    // Stiff rows settle the weights and shake the prices; soft ones do the reverse. This keeps both errors alike.
    void adapt(double proved) {
        double priceError = std::max(estimate - proved, 1e-9), weightError = unrest * model.scale * TUNE("BAL", 0.3) + TUNE("GAIN", 5) * std::max(gain, 0.0);
        double factor = std::clamp(std::pow(weightError / priceError, TUNE("POW", 0.2)), 0.7, 1.3);
        relaxation.stiffness = std::clamp(relaxation.stiffness * factor, model.scale * TUNE("RMIN", 0.002), model.stiffest());
    }

    void layCore() {
        core.clear();
        for (int arc : model.order)
            if (inCore[arc]) core.push_back(arc);
        coreView.build(model, core, relaxation.decided, true);
        relaxation.refresh(wholeView);
    }
};
