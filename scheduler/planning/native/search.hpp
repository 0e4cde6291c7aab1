// Improves a plan by freeing a few rosters at a time and diving on them. The relaxation points the way: rosters
// are freed where the plan pays more than its prices, along the paths that it would rather use.
#pragma once

#include "bound.hpp"
#include "dive.hpp"

class Search {
public:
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

    // Takes the paths if they are no worse. Equal ones let the search drift across a plateau.
    bool consider(Decided& other, bool preferred = false) {
        addOverflowRows(model, other.weighted(), 1e-4);
        other.catchUp(model);
        ASSERT(std::all_of(other.left.begin(), other.left.end(), [](int units) { return units == 0; }));
        int broken = 0;
        for (size_t row = 0; row < other.load.size(); row++) broken += other.breaks(model, int(row));
        for (auto& path : other.paths) broken += path->arcs.empty();
        double total = other.total(model) + broken * model.hardPrice;
        if (total > score + (preferred ? 0.01 : 1e-6)) return false;
        bool better = total < score - 0.5;
        current = other, score = total, faults = broken, indexed = false;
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
        index();
        const bool rescue = !costly.empty() && rescueWork <= otherWork;
        const double before = score, began = model.meter.work;
        double& reach = rescue ? rescueReach : otherReach;
        int size = int(smallest() * std::pow(reach, model.random.share()));
        std::vector<char> freed = neighbourhood(size, rescue ? costly[model.random.below(costly.size())] : NONE);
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
            reach = std::clamp(reach * (score < before - COSTLY * model.scale ? 0.7 : 1.15), 2.0, 24.0);
        else
            reach = std::clamp(reach * (better ? 0.9 : 1.02), 2.0, 8.0);
        if (!costly.empty()) (rescue ? rescueWork : otherWork) += (model.meter.work - began) * (rescue ? 1 : 3);
    }

private:
    static constexpr double FEWEST_TRAINS = 40;
    static constexpr double COSTLY = 20;  // typical costs by which a row is overpaid, as an uncovered train is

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
    std::vector<Move> moves;  // of the latest call to improve
    double score = INF;       // the cost, and a high price for each fault
    // The largest neighbourhood over the smallest; it grows while nothing is found.
    double otherReach = 2, rescueReach = 2;
    double otherWork = 0, rescueWork = 0;  // while there are costly rows, three quarters of the work go to them
    std::vector<int> costly;               // in a large plan, the many small regrets would drown these
    int faults = 0, guideRounds = -1;
    bool indexed = false;
    Lists<int> onRow, ofBlock;    // the plan's paths
    Lists<Weighted> guideOnRow;   // the relaxation's
    std::vector<double> regrets;  // running sums, by path and then by row

    // A neighbourhood should hold about as many trains however long the rosters are.
    double smallest() const {
        double trains = 0, used = 0;
        for (auto& path : current.paths) trains += path->trains, used += path->trains > 0;
        return std::clamp(FEWEST_TRAINS * (used + 1) / (trains + 1), 4.0, 16.0);
    }

    void index() {
        const Relaxation& guide = bound.relaxation;
        current.catchUp(model);
        if (guideRounds != bound.ascent.rounds || guideOnRow.starts.size() <= model.rows.size()) {
            std::vector<std::pair<int, Weighted>> owned;
            for (auto& own : guide.columns)
                for (const Column& column : own)
                    for (const Entry& entry : column.path->entries)
                        if (column.units > 1e-4 && !model.rows[entry.row].isFree())
                            owned.push_back({entry.row, {column.path.get(), column.units}});
            guideOnRow.group(int(model.rows.size()), owned), guideRounds = bound.ascent.rounds, indexed = false;
        }
        if (indexed) return;
        std::vector<std::pair<int, int>> rows, blocks;
        std::vector<double> prices = guide.multipliers;
        prices.resize(model.rows.size());
        regrets.clear(), costly.clear();
        for (size_t at = 0; at < current.paths.size(); at++) {
            const Path& path = *current.paths[at];
            for (const Entry& entry : path.entries)
                if (!model.rows[entry.row].isFree()) rows.push_back({entry.row, int(at)});
            blocks.push_back({path.block, int(at)});
            double least = path.priced(prices);
            for (const Column& column : guide.columns[path.block]) least = std::min(least, column.path->priced(prices));
            regrets.push_back(path.priced(prices) - least + model.scale * 1e-4);
            model.meter.work += 10.0 * (guide.columns[path.block].size() + 2);
        }
        for (size_t at = 0; at < model.rows.size(); at++) {
            const Row& row = model.rows[at];
            double load = current.load[at], price = prices[at], regret = 0;
            if (load < row.low - 1e-4) regret += row.under * (row.low - load);
            if (load > row.high + 1e-4) regret += row.over * (load - row.high);
            if (price != 0) regret -= price * (load - (price > 0 ? row.high : row.low));
            regrets.push_back(current.breaks(model, int(at)) ? model.hardPrice : std::max(regret, 0.0));
            if (regrets.back() > COSTLY * model.scale) costly.push_back(int(at));
        }
        for (double& regret : regrets)
            regret = std::pow(regret, 0.7);  // so that one great regret cannot take every turn
        std::partial_sum(regrets.begin(), regrets.end(), regrets.begin());
        onRow.group(int(model.rows.size()), rows), ofBlock.group(int(model.blocks.size()), blocks), indexed = true;
    }

    template <class T>
    const T& anyOf(Span<T> items) {
        return items.first[model.random.below(items.last - items.first)];
    }

    const Path* guideThrough(int row) {
        double total = 0;
        const Path* chosen = nullptr;
        for (const Weighted& guide : guideOnRow[row])
            if (double weight = std::sqrt(guide.units); model.random.share() * (total += weight) <= weight)
                chosen = guide.path;
        return chosen;
    }

    std::vector<char> neighbourhood(int size, int costlyRow) {
        std::vector<char> freed(current.paths.size());
        std::vector<int> members, rows;
        auto free = [&](int first) {
            if (freed[first]) return;
            size_t at = members.size();
            freed[first] = true, members.push_back(first);
            for (; at < members.size(); at++)
                for (const Entry& entry : current.paths[members[at]]->entries) {
                    if (!model.rows[entry.row].isFree()) rows.push_back(entry.row);
                    if (!model.rows[entry.row].whole || int(members.size()) > size + 4) continue;
                    for (int partner : onRow[entry.row])
                        if (!freed[partner]) freed[partner] = true, members.push_back(partner);
                }
        };
        auto follow = [&](const Path* guide) {
            if (!guide) return;
            free(anyOf(ofBlock[guide->block]));
            for (const Entry& entry : guide->entries) {
                const Row& row = model.rows[entry.row];
                if (row.isFree()) continue;
                if (onRow[entry.row].empty())
                    rows.push_back(entry.row);
                else if (int(members.size()) < size && (row.whole || current.load[entry.row] > row.high - 0.5))
                    free(anyOf(onRow[entry.row]));
            }
        };
        for (int tries = 0; int(members.size()) < std::min(size, int(freed.size())) && tries < 20 * size; tries++) {
            double draw = model.random.share();
            if (rows.empty() || (tries > 4 * size && draw < 0.1)) {
                size_t seed = std::lower_bound(regrets.begin(), regrets.end(), regrets.back() * model.random.share()) -
                              regrets.begin();
                if (costlyRow != NONE) seed = freed.size() + costlyRow;
                if (seed < freed.size()) {
                    free(int(seed));
                    continue;
                }
                int row = int(seed - freed.size());
                rows.push_back(row), follow(guideThrough(row));
                if (!onRow[row].empty()) free(anyOf(onRow[row]));
            } else if (draw < 0.25 && !members.empty()) {
                auto& own = bound.relaxation.columns[current.paths[members[model.random.below(members.size())]]->block];
                const Column& column = own[model.random.below(own.size())];
                follow(column.path.get());
            } else if (draw < 0.3) {
                free(model.random.below(freed.size()));
            } else {
                // Rows near the seed come up more often.
                follow(guideThrough(rows[size_t(rows.size() * std::pow(model.random.share(), 2))]));
            }
        }
        return freed;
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
