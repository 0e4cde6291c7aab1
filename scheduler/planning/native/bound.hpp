// The relaxation of the whole plan, and the best lower bound that its prices have proved.
#pragma once

#include "relaxation.hpp"

// Drives a relaxation towards its optimum.
struct Ascent {
    static constexpr int CYCLE = 10, WARM_UP = 30;
    static constexpr double CLIMBING = 0.2;  // with more residual than this, some price may still have far to go
    std::vector<double> prices;              // averaged, since the latest ones still shake
    double estimate = 0, residual = INF;
    int rounds = 0;

    // A cycle of quick rounds on the core, then one exact search of the whole. Returns the bound that this proves.
    double cycle(Relaxation& relaxation, Pricing& pricing, View& core, View& whole) {
        Model& model = *relaxation.model;
        if (rounds >= WARM_UP) relaxation.addOverflowRows(whole, std::max(0.02, relaxation.greatestResidual()));
        core.catchUp(model);
        if (prices.empty()) prices = relaxation.multipliers;
        prices.resize(model.rows.size());
        const std::vector<double> from = prices;
        for (int round = 0; round < CYCLE && !model.meter.halted(); round++, rounds++) {
            relaxation.generate(pricing, core, relaxation.prices, Pricing::FEW);
            // Until the weights are roughly right, the prices would only be thrown far off.
            relaxation.descend(std::min(1.0, std::pow(double(rounds) / WARM_UP, 2)));
            for (int row : relaxation.rows) prices[row] += 0.2 * (relaxation.multipliers[row] - prices[row]);
        }
        double proved = relaxation.generate(pricing, whole, prices, Pricing::ALL), before = estimate;
        estimate = relaxation.estimate(), residual = relaxation.residualSum();
        // Stiff rows settle the weights and shake the prices; soft ones do the reverse. This keeps both errors alike.
        double priceError = std::max(estimate - proved, 1e-9);
        double weightError = 0.3 * std::pow(std::min(model.damping, 1.0), 2) * residual * model.scale +
                             5 * std::max(estimate - before, 0.0);
        double factor = std::clamp(std::pow(weightError / priceError, 0.2), 0.7, 1.5);
        relaxation.penalty = std::clamp(relaxation.penalty * factor, 0.002 * model.scale, model.greatestPenalty());
        if (rounds > WARM_UP && proved > latest && residual > CLIMBING && --pause < 0)
            proved = extrapolate(relaxation, pricing, whole, from, proved);
        return latest = proved;
    }

private:
    double latest = INF;
    int pause = 0,
        failures = 0;  // cycles until the next extrapolation, and extrapolations in a row that proved nothing

    // Where a train cannot be covered, a few prices must climb to its penalty, which takes thousands of small steps.
    // This goes on the way that they moved, in doubling strides, for as long as the bound rises.
    double extrapolate(Relaxation& relaxation, Pricing& pricing, View& whole, const std::vector<double>& from,
                       double proved) {
        const Model& model = *relaxation.model;
        std::vector<double> stride(prices.size());
        double longest = 0;
        for (int row : relaxation.rows) longest = std::max(longest, std::abs(stride[row] = prices[row] - from[row]));
        for (double& step : stride) step *= std::abs(step) > 0.1 * longest ? 3 : 0;
        for (failures++;; failures = 0) {
            std::vector<double> next = prices;
            for (int row : relaxation.rows)
                if (stride[row] != 0) next[row] = model.rows[row].clampPrice(next[row] + stride[row]), stride[row] *= 2;
            double higher = relaxation.generate(pricing, whole, next, Pricing::ALL);
            if (higher <= proved) break;
            for (int row : relaxation.rows) {
                relaxation.multipliers[row] =
                    model.rows[row].clampPrice(relaxation.multipliers[row] + next[row] - prices[row]);
                relaxation.prices[row] = relaxation.priceAt(row, relaxation.load[row]);
            }
            prices = next, proved = higher;
        }
        pause = std::min(failures * failures, 10);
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
    View coreView;
    std::vector<double> bestPrices, guessedPrices;  // the second are where it began
    double best = -INF;

    Bound(Model& model, Pricing& pricing) : model(model), pricing(pricing), relaxation(model, Decided(model)) {
        relaxation.ideal = true;
        relaxation.penalty = 0.1 * model.damping * model.scale;
        for (const Arc& arc : model.arcs) inCore.push_back(arc.use != REMOTE);
        leaveOutLongWaits();
        wholeView.build(model, model.order, relaxation.decided, true);
        relaxation.refresh(wholeView), relaxation.fill(pricing, wholeView);
        guessPrices();
        growCore();
    }

    Bound(Model& model, Pricing& pricing, const Bound& other)
        : model(model),
          pricing(pricing),
          relaxation(other.relaxation),
          ascent(other.ascent),
          inCore(other.inCore),
          core(other.core),
          coreView(other.coreView),
          bestPrices(other.bestPrices),
          guessedPrices(other.guessedPrices),
          best(other.best) {
        relaxation.model = &model;
        for (auto& own : relaxation.columns)
            for (Column& column : own) column.path = copyPath(model, *column.path);
    }

    // A copy makes it only when it is needed, for most copies never need it and it is the largest part.
    View& whole() {
        if (wholeView.stops.empty()) wholeView.build(model, model.order, relaxation.decided, true);
        return wholeView;
    }

    void improve() {
        relaxation.refresh(whole());  // other searches may have added rows
        double proved = ascent.cycle(relaxation, pricing, coreView, wholeView);
        if (proved > best) best = proved, bestPrices = ascent.prices;
        rescale();
        growCore();
    }

    // Starts again from given prices, and from a plan's paths if there is one.
    void restart(std::vector<double> prices, const std::vector<PathPtr>& plan) {
        prices.resize(model.rows.size());
        for (size_t row = 0; row < prices.size(); row++) prices[row] = model.rows[row].clampPrice(prices[row]);
        relaxation.multipliers = ascent.prices = prices;
        rescale();
        relaxation.penalty = 0.1 * model.scale;
        if (!plan.empty()) relaxation.columns.assign(model.blocks.size(), {});
        for (auto& path : plan) relaxation.columns[path->block].push_back({path, 1, 0, 0});
        relaxation.refresh(whole());
        double proved = relaxation.generate(pricing, wholeView, prices, Pricing::ALL);
        if (proved > best) best = proved, bestPrices = prices;
        ascent.rounds += Ascent::CYCLE;
        growCore();
    }

    // Makes all free but an uncovered train, which costs `dearestTrain`. The prices so far are a good start for that.
    void countUncovered() {
        model.constant = 0;
        std::fill(model.costs.begin(), model.costs.end(), 0);
        for (Block& block : model.blocks)
            for (Extra& extra : block.extras) extra.cost = extra.cost == INF ? INF : 0;
        for (Row& row : model.rows) {
            if (!row.hardUnder) row.under = row.whole ? model.dearestTrain : 0;
            if (!row.hardOver) row.over = 0;
        }
        for (auto& own : relaxation.columns)
            for (Column& column : own)
                if (!column.path->arcs.empty()) column.path->cost = 0;
        wholeView.build(model, model.order, relaxation.decided, true);
        coreView.build(model, core, relaxation.decided, true);
        const double penalty = relaxation.penalty;
        best = -INF;
        restart(bestPrices, {});
        relaxation.penalty = penalty;
    }

    // By block, what its cheapest path costs at the prices.
    std::vector<double> cheapestPaths(std::vector<double> prices) {
        prices.resize(model.rows.size());
        whole().catchUp(model);
        std::vector<std::vector<Column>> none(model.blocks.size());
        return pricing.run(model, {wholeView, relaxation.blocks, prices, none, Pricing::ALL, true, 0});
    }

private:
    static constexpr double SHORTAGE = 3;  // typical costs

    View wholeView;

    // Coupled units have an arc to each later departure. With frequent trains those are most of the network.
    void leaveOutLongWaits() {
        constexpr int NEXT_DEPARTURES = 8;
        auto isConnection = [](const Arc& arc) { return arc.use == PATHS; };
        if (2 * size_t(std::count_if(model.arcs.begin(), model.arcs.end(), isConnection)) < model.arcs.size()) return;
        std::vector<int> seen(model.nodes.size());
        for (size_t arc = 0; arc < model.arcs.size(); arc++)  // those of one tail are in order of time
            if (isConnection(model.arcs[arc]) && ++seen[model.arcs[arc].tail] > NEXT_DEPARTURES) inCore[arc] = false;
    }

    // Where units are short, many trains have a price near their penalty, and steps sized for costs are far too small.
    // A train that is simply given up says nothing of that.
    void rescale() {
        double sum = 0, trains = 1;
        for (size_t index = 0; index < model.givenRows; index++) {
            const Row& row = model.rows[index];
            const double price = std::abs(ascent.prices[index]);
            trains += row.whole, sum += row.whole && price < 0.99 * row.under ? price : 0;
        }
        model.scale = sum / trains > SHORTAGE * model.typicalCost ? 2 * sum / trains : model.typicalCost;
    }

    // A train is worth at least what its cheapest formation costs to run.
    void guessPrices() {
        for (int arc : wholeView.arcs) {
            if (model.arcs[arc].kind != TRAIN) continue;
            int row = model.coverRow(arc);
            double &price = relaxation.multipliers[row],
                   running = model.costs[arc] * model.options[model.arcs[arc].option[0]].units;
            price = -std::min({price < 0 ? -price : INF, running, model.rows[row].under});
        }
        guessedPrices = relaxation.multipliers;
    }

    void growCore() {
        bool grown = core.empty();
        for (auto& own : relaxation.columns)
            for (const Column& column : own)
                for (int arc : column.path->arcs) grown |= !std::exchange(inCore[arc], true);
        if (!grown) return;
        core.clear();
        for (int arc : model.order)
            if (inCore[arc]) core.push_back(arc);
        coreView.build(model, core, relaxation.decided, true);
    }
};
