// Chooses rosters to plan anew together. The relaxation points the way: rosters are freed where the plan pays more
// than its prices, along the paths that it would rather use.
#pragma once

#include "bound.hpp"

class Neighbourhoods {
public:
    static constexpr double COSTLY = 20;  // typical costs by which a row is overpaid, as an uncovered train is

    Neighbourhoods(Model& model, const Bound& bound, Decided& plan) : model(model), bound(bound), current(plan) {}

    void forget() { indexed = false; }

    // In a large plan, the many small regrets would drown these.
    const std::vector<int>& costlyRows() { return index(), costly; }

    // By path, whether it is freed. It grows from `seedRow`, if one is given, through rows that lie within the window.
    std::vector<char> choose(int size, int seedRow, Window window = {}) {
        index();
        auto counts = [&](int row) { return !model.rows[row].isFree() && window.holds(model.rows[row].time); };
        std::vector<char> freed(current.paths.size());
        std::vector<int> members, rows;
        auto free = [&](int first) {
            if (freed[first]) return;
            size_t at = members.size();
            freed[first] = true, members.push_back(first);
            for (; at < members.size(); at++)
                for (const Entry& entry : current.paths[members[at]]->entries) {
                    if (!counts(entry.row)) continue;
                    rows.push_back(entry.row);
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
                if (!counts(entry.row)) continue;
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
                if (seedRow != NONE) seed = freed.size() + seedRow;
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

    // The same without a guide. Each roster brings its partners, and half of the time one type comes first.
    std::vector<char> atRandom(int size, Window window) {
        std::vector<char> freed(current.paths.size()), met(model.rows.size());
        std::vector<int> waiting(freed.size());
        std::iota(waiting.begin(), waiting.end(), 0), model.random.shuffle(waiting);
        auto typeOf = [&](int at) { return model.blocks[current.paths[at]->block].type; };
        if (const int type = typeOf(waiting[0]); model.random.share() < 0.5)
            std::stable_partition(waiting.begin(), waiting.end(), [&](int at) { return typeOf(at) == type; });
        auto isPartner = [&](int at) {
            const auto& entries = current.paths[at]->entries;
            return std::any_of(entries.begin(), entries.end(), [&](const Entry& entry) { return met[entry.row]; });
        };
        for (int count = 0; count < size; count++) {
            auto next = std::find_if(waiting.begin(), waiting.end(), isPartner);
            if (next == waiting.end()) next = waiting.begin();
            for (const Entry& entry : current.paths[*next]->entries)
                met[entry.row] = model.rows[entry.row].whole && window.holds(model.rows[entry.row].time);
            freed[*next] = true, waiting.erase(next);
        }
        return freed;
    }

private:
    Model& model;
    const Bound& bound;
    Decided& current;
    int guideRounds = -1;
    bool indexed = false;
    Lists<int> onRow, ofBlock;    // the plan's paths
    Lists<Weighted> guideOnRow;   // the relaxation's
    std::vector<int> costly;
    std::vector<double> regrets;  // running sums, by path and then by row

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
};
