// The linear programme over paths, solved by an augmented Lagrangian. Each block shifts weight from its dearer
// paths to its cheaper ones; a row that is overdrawn raises its price at once. No basis is kept, so a step costs
// the same at any size, and any prices at all give a true bound.
#pragma once

#include "overflow.hpp"
#include "pricing.hpp"

struct Relaxation {
    static constexpr int PASSES = 3, IDLE_PASSES = 6;  // a path without weight is dropped after so many
    static constexpr double PRICE_STEP = 0.25;  // the share of the way to its price that a multiplier goes in a pass

    Model* model;
    Decided decided;
    bool ideal = false;
    std::vector<std::vector<Column>> columns;       // by block
    std::vector<int> blocks, rows;                  // those still in play
    std::vector<double> multipliers, prices, load;  // by row
    double penalty;                                 // the price of overdrawing a row by one
    double settledCost = 0;                         // of the rows out of play

    Relaxation(Model& model, Decided decided)
        : model(&model), decided(std::move(decided)), columns(model.blocks.size()), penalty(model.scale) {}

    double priceAt(int index, double at) const {
        const Row& row = model->rows[index];
        if (row.isFree()) return 0;
        double slope = penalty * row.weight;
        double above = multipliers[index] + slope * (at - row.high);
        if (above > 0) return std::min(above, row.over);
        double below = multipliers[index] + slope * (at - row.low);
        if (below >= 0) return 0;
        // Once a train has part of its formation, it must get the rest.
        return std::max(below, row.whole && decided.load[index] > 0 ? -model->hardPrice : -row.under);
    }

    // Takes in new decisions and new rows. Units on paths that are now closed move to their block's other paths.
    void refresh(View& view) {
        decided.catchUp(*model), view.catchUp(*model);
        multipliers.resize(model->rows.size()), prices.resize(model->rows.size());
        load = decided.load;
        blocks.clear();
        std::vector<char> inPlay(load.size());
        for (const Entry& entry : view.entries.items) inPlay[entry.row] = true;
        for (size_t index = 0; index < columns.size(); index++) {
            auto& own = columns[index];
            if (!decided.left[index]) {
                own.clear();
                continue;
            }
            blocks.push_back(int(index));
            for (Column& column : own) column.path->catchUp(*model);
            eraseIf(own, [&](const Column& column) { return !decided.allows(*model, *column.path, ideal); });
            double units = 0;
            for (Column& column : own) units += column.units;
            if (units < 1e-6) own.assign(1, {makePath(*model, int(index), {}), units = 1, 0, 0});
            for (Column& column : own) {
                column.units *= decided.left[index] / units;
                for (const Entry& entry : column.path->entries)
                    load[entry.row] += entry.share * column.units, inPlay[entry.row] = true;
                model->meter.work += 4.0 * column.path->arcs.size();
            }
            for (const Extra& extra : model->blocks[index].extras)
                if (extra.row != NONE) inPlay[extra.row] = true;
        }
        rows.clear(), settledCost = 0;
        for (size_t index = 0; index < load.size(); index++) {
            const Row& row = model->rows[index];
            if (inPlay[index])
                rows.push_back(int(index)), prices[index] = priceAt(int(index), load[index]);
            else if (load[index] < row.low - 1e-4)
                settledCost += row.under * (row.low - load[index]);
            else if (load[index] > row.high + 1e-4)
                settledCost += row.over * (load[index] - row.high);
        }
        model->meter.work += 3.0 * load.size() + columns.size();
    }

    // Adds each block's best paths at the prices given. Returns their Lagrangian bound, which is true for the
    // view's arcs if the search was not thinned.
    double generate(Pricing& pricing, const View& view, const std::vector<double>& at, size_t most) {
        const auto& cheapest = pricing.run(*model, {view, blocks, at, columns, most, ideal, 0.05 * penalty});
        double bound = model->constant + decided.cost + settledCost;
        for (int block : blocks) bound += decided.left[block] * cheapest[block];
        for (int row : rows)
            if (at[row] != 0)
                bound += at[row] * (decided.load[row] - (at[row] > 0 ? model->rows[row].high : model->rows[row].low));
        return model->meter.halted() ? -INF : bound;
    }

    // Starts each block on its best path at the present prices, if it has no other.
    void fill(Pricing& pricing, View& view) {
        generate(pricing, view, multipliers, Pricing::ALL);
        for (int block : blocks) {
            auto& own = columns[block];
            if (own.size() > 1 && own[0].path->arcs.empty()) own[1].units += own[0].units, own.erase(own.begin());
        }
        refresh(view);
    }

    // Shifts weight, and moves the multipliers of each price after it at up to the usual `pace`.
    void descend(double pace = 1) {
        const double step = PRICE_STEP * model->damping * pace;
        for (int pass = 0; pass < PASSES; pass++) {
            model->random.shuffle(blocks);
            for (int block : blocks) level(columns[block]);
            for (int row : rows)
                multipliers[row] += step * (prices[row] - multipliers[row]), prices[row] = priceAt(row, load[row]);
            model->meter.work += 3.0 * rows.size();
        }
    }

    // What the weights cost, with each overdrawn row charged at its price.
    double estimate() const {
        double sum = model->constant + decided.cost + settledCost;
        for (int block : blocks)
            for (const Column& column : columns[block]) sum += column.units * column.path->cost;
        for (int index : rows) {
            const Row& row = model->rows[index];
            double price = multipliers[index];
            if (std::abs(price) > 1e-9) sum += price * (load[index] - (price > 0 ? row.high : row.low));
        }
        return sum;
    }

    // How far a row is from agreeing with its price, in units.
    double residual(int index) const {
        const Row& row = model->rows[index];
        return std::abs(prices[index] - multipliers[index]) / (penalty * row.weight * row.grain);
    }

    double residualSum() const {
        double sum = 0;
        for (int row : rows) sum += residual(row);
        return sum;
    }

    double greatestResidual() const {
        double most = 0;
        for (int row : rows) most = std::max(most, residual(row));
        return most;
    }

    bool addOverflowRows(View& view, double tolerance) {
        auto paths = decided.weighted();
        for (int block : blocks)
            for (const Column& column : columns[block])
                if (column.units > 1e-4) paths.push_back({column.path.get(), column.units});
        if (!::addOverflowRows(*model, paths, tolerance)) return false;
        refresh(view);
        return true;
    }

private:
    std::vector<Entry> difference;

    void level(std::vector<Column>& own) {
        if (own.size() < 2) return;
        for (Column& column : own)
            column.priced = column.path->priced(prices), model->meter.work += 4 + column.path->entries.size();
        for (size_t at = 1; at < own.size(); at++)  // nearly in order already
            for (size_t to = at; to && own[to].priced < own[to - 1].priced; to--) std::swap(own[to], own[to - 1]);
        size_t to = 0;
        for (size_t from = own.size() - 1; from > to; from--) {
            if (own[from].units == 0) continue;
            if (!shift(own[from], own[to]) || own[from].units > 0) to += to + 2 < from;
        }
        size_t kept = 0;
        for (Column& column : own) {
            column.idle = column.units > 0 ? 0 : column.idle + 1;
            if (column.idle <= IDLE_PASSES) std::swap(own[kept++], column);
        }
        own.resize(kept);
    }

    bool shift(Column& from, Column& to) {
        const auto &out = from.path->entries, &in = to.path->entries;
        difference.clear();
        for (size_t a = 0, b = 0; a < out.size() || b < in.size();) {
            if (b == in.size() || (a < out.size() && out[a].row < in[b].row))
                difference.push_back({out[a].row, -out[a].share}), a++;
            else if (a == out.size() || in[b].row < out[a].row)
                difference.push_back(in[b++]);
            else if (float share = in[b++].share - out[a++].share)
                difference.push_back({in[b - 1].row, share});
        }
        model->meter.work += 10 + 3.0 * (out.size() + in.size());
        const double costs = to.path->cost - from.path->cost;
        double slope = costs, curve = 0;
        for (const Entry& entry : difference) {
            slope += entry.share * prices[entry.row];
            if (prices[entry.row] != 0) curve += entry.share * entry.share * model->rows[entry.row].weight;
        }
        if (slope > -1e-7) return false;
        double units = std::min(from.units, curve > 0 ? -slope / (curve * penalty) : INF);
        double slopeAfter = costs;  // rows that were slack may bind on the way
        for (const Entry& entry : difference)
            slopeAfter += entry.share * priceAt(entry.row, load[entry.row] + entry.share * units);
        if (slopeAfter > 1e-7) units *= slope / (slope - slopeAfter);
        if (from.units - units < 1e-7) units = from.units;
        from.units -= units, to.units += units;
        for (const Entry& entry : difference)
            prices[entry.row] = priceAt(entry.row, load[entry.row] += entry.share * units);
        return true;
    }
};
