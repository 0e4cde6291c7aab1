// Rounds the relaxation into whole paths: fix what it is surest of, let it settle again, and repeat.
// Where tracks or units are scarce, a step can leave some train with no way to be run. The dive then backtracks.
#pragma once

#include <deque>

#include "rounding.hpp"

// The trains that the weights leave uncovered, and the units by which they break a rule.
inline double shortfall(const Relaxation& relaxation) {
    const Model& model = *relaxation.model;
    constexpr double HARMLESS = 0.4;  // of a unit
    double sum = 0;
    for (size_t index = 0; index < relaxation.load.size(); index++) {
        const Row& row = model.rows[index];
        const double load = relaxation.load[index];
        if (row.whole) sum += (1 - load) * (relaxation.decided.load[index] > 0 ? 1 : row.under / model.dearestTrain);
        if (row.hardOver) sum += std::max(0.0, (load - row.high) / row.grain - HARMLESS);
        if (row.hardUnder) sum += std::max(0.0, row.low - load - HARMLESS);
    }
    for (int block : relaxation.blocks)
        for (const Column& column : relaxation.columns[block])
            if (column.path->arcs.empty()) sum += column.units;
    return sum;
}

// The part of the shortfall that the prices have accepted, and that no rounding will mend.
inline double abandoned(const Relaxation& relaxation) {
    const Model& model = *relaxation.model;
    double sum = 0;
    for (size_t index = 0; index < relaxation.load.size(); index++) {
        const Row& row = model.rows[index];
        const double load = relaxation.load[index];
        if (row.whole && (relaxation.prices[index] <= -0.5 * row.under || load < 0.01))
            sum += (1 - load) * row.under / model.dearestTrain;
    }
    return sum;
}

// The relaxation before each of the latest steps. After each failure in a row it goes back twice as far.
class History {
public:
    int failures = 0;

    void remember(const Relaxation& relaxation) {
        if (++depth > failedAt + 2) failures = 0;
        if (steps.size() == size_t(1) << (MOST_FAILURES - 1)) steps.pop_front();
        steps.push_back(relaxation);
        for (auto& own : steps.back().columns) eraseIf(own, [](const Column& column) { return column.units == 0; });
    }

    // Returns false when going back has not helped, and the dive had better go on.
    bool restore(Relaxation& relaxation) {
        if (steps.empty() || failures == MOST_FAILURES) {
            steps.clear(), failures = failedAt = 0;
            return false;
        }
        const int back = std::min(int(steps.size()), 1 << failures++);
        failedAt = std::max(failedAt, depth), depth -= back;
        relaxation = std::move(steps[steps.size() - back]);
        steps.erase(steps.end() - back, steps.end());
        return true;
    }

private:
    static constexpr int MOST_FAILURES = 6;
    std::deque<Relaxation> steps;
    int depth = 0, failedAt = 0;
};

class Dive {
public:
    Dive(Model& model, Pricing& pricing) : model(model), pricing(pricing), rounding(model) {}

    // Returns whether every unit got a path. The paths may still break rows.
    // It gives up when the plan can no longer cost less than `cutoff`, or its work is spent.
    bool run(Relaxation& relaxation, const std::vector<int>& arcs, Pace pace, double cutoff) {
        const double began = model.meter.work;
        double giveIn = INF;  // the work at which it stops going back
        History history;
        allowed = pace.patience > 0 ? std::ceil(abandoned(relaxation) - 0.1) : INF;
        relaxation.ideal = false;
        open(relaxation, arcs);
        for (int step = 0;; step++) {
            if (model.meter.work > began + pace.work) return false;
            relaxation.refresh(view);
            if (!settle(relaxation, step ? pace.rounds : 2 * pace.rounds, cutoff)) return false;
            if (step && fallsShort(relaxation)) {
                giveIn = std::min(giveIn, model.meter.work + pace.patience * (model.meter.work - began));
                if (model.meter.work < giveIn && history.restore(relaxation)) {
                    open(relaxation, arcs);
                    continue;
                }
                allowed = std::max(allowed + 1, std::round(shortfall(relaxation) - noise(relaxation) + 0.5));
            }
            if (relaxation.blocks.empty()) return true;
            if (pace.patience > 0) history.remember(relaxation);
            rounding.decide(relaxation, history.failures ? Pace{pace.batch / 2, pace.noise + 0.1, 0, 0, 0} : pace);
            relaxation.decided.catchUp(model);
            view.build(model, std::vector<int>(view.arcs), relaxation.decided, false);
        }
    }

private:
    static constexpr double SETTLED = 0.05, UNSETTLED = 0.15;  // by how many units the worst row is missed
    static constexpr int SHORT_ROUNDS = 30;                    // enough for the penalty to grow to its greatest

    Model& model;
    Pricing& pricing;
    Rounding rounding;
    View view;
    double allowed = INF;  // the shortfall that the dive has come to accept

    void open(Relaxation& relaxation, const std::vector<int>& arcs) {
        relaxation.decided.catchUp(model);
        rounding.begin(relaxation.decided);
        view.build(model, arcs, relaxation.decided, false);
    }

    // A shortfall that may be no more than the sum of many rows' small residuals.
    static double noise(const Relaxation& relaxation) { return std::max(0.5, relaxation.blocks.size() / 400.0); }

    bool fallsShort(const Relaxation& relaxation) const {
        return allowed < INF && shortfall(relaxation) > allowed + noise(relaxation);
    }

    // The greatest residual, where a row's counts for less the more room the row has left.
    double worstMiss(const Relaxation& relaxation) const {
        double most = 0;
        for (int index : relaxation.rows) {
            const Row& row = model.rows[index];
            const double room = row.high < INF ? (row.high - relaxation.decided.load[index]) / row.grain : 1;
            most = std::max(most, relaxation.residual(index) / std::max(1.0, room / 2));
        }
        return most;
    }

    bool settle(Relaxation& relaxation, int rounds, double cutoff) {
        const double rest = model.scale * 0.3;
        relaxation.penalty = rest;
        auto hasNoPath = [&](int block) { return relaxation.columns[block][0].path->arcs.empty(); };
        if (std::any_of(relaxation.blocks.begin(), relaxation.blocks.end(), hasNoPath)) relaxation.fill(pricing, view);
        for (int round = 0; !relaxation.blocks.empty(); round++) {
            if (model.meter.halted()) return false;
            if (relaxation.generate(pricing, view, relaxation.multipliers, Pricing::FEW) > cutoff) return false;
            relaxation.descend();
            const double miss = worstMiss(relaxation);
            const bool isShort = fallsShort(relaxation);
            if (round + 1 >= (isShort ? std::max(rounds, SHORT_ROUNDS) : rounds)) break;
            if (round % 8 == 7 && relaxation.addOverflowRows(view, UNSETTLED)) continue;
            if (round >= 2 && miss < SETTLED && !isShort && !relaxation.addOverflowRows(view, UNSETTLED)) break;
            // A row that stays overdrawn is climbing towards a penalty, and soft rows climb slowly.
            const double growth = (miss > UNSETTLED || isShort) && round >= 3 ? 1.2 : 0.9;
            relaxation.penalty = std::clamp(relaxation.penalty * growth, rest, model.greatestPenalty());
        }
        return true;
    }
};
