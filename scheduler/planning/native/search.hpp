// Improves a plan by freeing a few whole rosters at a time and diving on them.
#pragma once

#include "dive.hpp"
#include "neighbourhoods.hpp"

class Search {
public:
    double score = INF;  // the cost, and a high price for each fault

    Search(Model& model, Pricing& pricing, Bound& bound)
        : model(model), pricing(pricing), bound(bound), dive(model, pricing), current(model) {}

    const Decided& plan() const { return current; }
    double cost() const { return faults ? INF : score; }

    void diveFromTheTop(Pace pace) {
        Relaxation relaxation = bound.relaxation;
        if (round(relaxation, pace, INF)) consider(relaxation.decided);
    }

    // Dives on a relaxation that was made for the bound.
    bool round(Relaxation& relaxation, Pace pace, double cutoff) {
        for (size_t block = 0; block < model.blocks.size(); block++)
            if (model.blocks[block].dueHigher) relaxation.columns[block].clear();
        return dive.run(relaxation, bound.core, pace, cutoff);
    }

    double scoreOf(Decided& plan) {
        addOverflowRows(model, plan.weighted(), 1e-4);
        plan.catchUp(model);
        ASSERT(std::all_of(plan.left.begin(), plan.left.end(), [](int units) { return units == 0; }));
        return plan.total(model) + plan.faults(model) * model.hardPrice;
    }

    // Takes the paths if they are no worse. Equal ones let the search drift across a plateau.
    bool consider(Decided& other, bool preferred = false) {
        const double total = scoreOf(other);
        if (total > score + (preferred ? 0.01 : 1e-6)) return false;
        bool better = total < score - 0.5;
        current = other, score = total, faults = other.faults(model), nearby.forget();
        return better;
    }

    // Takes the plan of a search on a copy of the model, if it is better.
    void adoptPlan(const Search& other) {
        if (other.score >= score - 1e-6) return;
        Decided decided(model);
        for (const PathPtr& path : other.current.paths) decided.add(model, copyPath(model, *path));
        consider(decided);
    }

    // Repeats the other's latest improvements, where this plan still has the rosters that they replaced.
    void adoptMoves(Search& other) {
        for (Move& move : std::exchange(other.moves, {})) {
            Decided decided(model);
            for (const PathPtr& path : current.paths)
                if (!removeOne(move.out, *path)) decided.add(model, path);
            bool fits = move.out.empty();
            for (size_t at = 0; fits && at < move.in.size(); at++) {
                const PathPtr path = copyPath(model, *move.in[at]);
                fits = decided.allows(model, *path);
                if (fits) decided.add(model, path);
            }
            if (fits) consider(decided);
        }
    }

    void improve(double work, double goodEnough) {
        if (score == INF || current.paths.empty()) return;
        const double until = model.meter.work + work;
        moves.clear();
        while (model.meter.work < until && cost() > goodEnough && !model.meter.halted()) improveOnce();
    }

    void improveOnce() {
        const std::vector<int>& costly = nearby.costlyRows();
        const bool rescue = !costly.empty() && rescueWork <= otherWork;
        const double before = score, began = model.meter.work;
        double& reach = rescue ? rescueReach : otherReach;
        int size = int(smallest() * std::pow(reach, model.random.share()));
        std::vector<char> freed = nearby.choose(size, rescue ? costly[model.random.below(costly.size())] : NONE);
        Relaxation relaxation(model, Decided(model));
        Move move;
        for (size_t at = 0; at < freed.size(); at++)
            if (freed[at])
                move.out.push_back(current.paths[at]);
            else
                relaxation.decided.add(model, current.paths[at]);
        barBrokenTrains(relaxation.decided);
        warmUp(relaxation, freed);
        const Pace pace{0.1, 0.1, 0, 20, INF};
        bool better = dive.run(relaxation, bound.core, pace, score - 0.5) && consider(relaxation.decided);
        if (better) {
            for (size_t at = current.paths.size() - move.out.size(), end = current.paths.size(); at < end; at++)
                if (!removeOne(move.out, *current.paths[at])) move.in.push_back(current.paths[at]);
            moves.push_back(std::move(move));
        }
        if (rescue)
            reach = std::clamp(reach * (score < before - nearby.COSTLY * model.scale ? 0.7 : 1.15), 2.0, 24.0);
        else
            reach = std::clamp(reach * (better ? 0.9 : 1.02), 2.0, 8.0);
        if (!costly.empty()) (rescue ? rescueWork : otherWork) += (model.meter.work - began) * (rescue ? 1 : 3);
    }

private:
    static constexpr double FEWEST_TRAINS = 40;

    struct Move {
        std::vector<PathPtr> out, in;
    };

    static bool removeOne(std::vector<PathPtr>& paths, const Path& path) {
        auto same = [&](const PathPtr& other) { return other->block == path.block && other->hash == path.hash; };
        auto found = std::find_if(paths.begin(), paths.end(), same);
        if (found == paths.end()) return false;
        paths.erase(found);
        return true;
    }

    Model& model;
    Pricing& pricing;
    Bound& bound;
    Dive dive;
    Decided current;
    Neighbourhoods nearby{model, bound, current};
    std::vector<Move> moves;  // of the latest call to improve
    // The largest neighbourhood over the smallest; it grows while nothing is found.
    double otherReach = 2, rescueReach = 2;
    double otherWork = 0, rescueWork = 0;  // while there are costly rows, three quarters of the work go to them
    int faults = 0;

    // A neighbourhood should hold about as many trains however long the rosters are.
    double smallest() const {
        double trains = 0, used = 0;
        for (auto& path : current.paths) trains += path->trains, used += path->trains > 0;
        return std::clamp(FEWEST_TRAINS * (used + 1) / (trains + 1), 4.0, 16.0);
    }

    // A train left with part of a formation would get the same part again.
    void barBrokenTrains(Decided& decided) {
        if (!faults || model.random.share() < 0.5) return;
        for (auto& path : current.paths)
            for (int arc : path->arcs)
                if (int row = model.arcs[arc].kind == TRAIN ? model.coverRow(arc) : NONE;
                    row != NONE && current.breaks(model, row) && decided.load[row] == 0)
                    decided.barred[model.arcs[arc].option[0]] = true;
    }

    void warmUp(Relaxation& relaxation, const std::vector<char>& freed) {
        relaxation.multipliers = bound.relaxation.multipliers;
        for (size_t at = 0; at < freed.size(); at++)
            if (freed[at] && !current.paths[at]->arcs.empty())
                relaxation.columns[current.paths[at]->block].push_back({current.paths[at], 0.3, 0, 0});
        for (size_t block = 0; block < model.blocks.size(); block++) {
            if (!relaxation.decided.left[block] || model.blocks[block].dueHigher) continue;
            for (const Column& column : bound.relaxation.columns[block]) relaxation.columns[block].push_back(column);
        }
        model.meter.work += 40.0 * freed.size() + 3.0 * model.rows.size() + 0.1 * model.options.size();
    }
};
