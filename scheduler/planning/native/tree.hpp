// Branch and price, for the gaps that come from fractions: half a train uncovered, or half a unit used.
// Each branch has a relaxation of its own, and the least of their bounds holds for all plans.
#pragma once

#include "search.hpp"

class Tree {
public:
    Tree(Model& model, Pricing& pricing, Bound& bound, Search& search)
        : model(model), pricing(pricing), bound(bound), search(search) {}

    double least() const {
        double least = open.empty() && closed == INF && !grown ? -INF : closed;
        for (const Branch& branch : open) least = std::min(least, branch.bound);
        return least;
    }

    // Splits the branch with the least bound, unless that is above `enough`. Returns false when none is left to split.
    bool grow(double enough) {
        if (!grown++) open.push_back({bound.relaxation, {}, bound.best});
        if (open.empty() || open.size() > MOST_BRANCHES) return false;
        auto lowest = std::min_element(open.begin(), open.end(), [](auto& a, auto& b) { return a.bound < b.bound; });
        if (lowest->bound >= enough) return false;
        Branch parent = std::move(*lowest);
        open.erase(lowest);
        std::vector<Branch> children = split(parent);
        if (children.empty()) closed = std::min(closed, parent.bound);
        for (Branch& child : children) {
            narrow(child, [&] { relax(child, enough); });
            if (child.bound >= enough)
                closed = std::min(closed, child.bound);
            else
                open.push_back(std::move(child));
        }
        if (!children.empty() && !open.empty() && (grown < 4 || grown % 4 == 0))
            diveFrom(*std::min_element(open.begin(), open.end(), [](auto& a, auto& b) { return a.bound < b.bound; }));
        return true;
    }

private:
    static constexpr size_t MOST_BRANCHES = 200;
    struct Clamp {
        int row;
        double low, high;
    };
    struct Branch {
        Relaxation relaxation;
        std::vector<Clamp> clamps;
        double bound;
    };

    Model& model;
    Pricing& pricing;
    Bound& bound;
    Search& search;
    std::vector<Branch> open;
    double closed = INF;  // the least bound of the branches that are done with
    int grown = 0;
    View view;

    // Holds the branch's rows to their clamps while `use` runs.
    template <class Use>
    void narrow(const Branch& branch, Use use) {
        std::vector<Row> before;
        for (const Clamp& clamp : branch.clamps) {
            Row& row = model.rows[clamp.row];
            before.push_back(row);
            if (clamp.low > -INF) row.low = clamp.low, row.under = model.hardPrice;
            if (clamp.high < INF) row.high = clamp.high, row.over = model.hardPrice;
        }
        use();
        for (size_t at = before.size(); at--;) model.rows[branch.clamps[at].row] = before[at];
    }

    void diveFrom(const Branch& branch) {
        Relaxation relaxation = branch.relaxation;
        bool done = false;
        narrow(branch, [&] { done = search.round(relaxation, {0.05, 0.02, 0, 30, INF}, search.cost()); });
        if (done) search.consider(relaxation.decided);
    }

    void relax(Branch& branch, double enough) {
        Relaxation& relaxation = branch.relaxation;
        relaxation.decided.catchUp(model);
        view.build(model, model.order, relaxation.decided, true);
        relaxation.penalty = model.scale;
        relaxation.refresh(view), relaxation.fill(pricing, view);
        Ascent ascent;
        ascent.rounds = Ascent::WARM_UP, ascent.estimate = relaxation.estimate();
        for (int cycle = 0; cycle < 25 && branch.bound < enough && !model.meter.halted(); cycle++) {
            branch.bound = std::max(branch.bound, ascent.cycle(relaxation, pricing, view, view));
            double doubt = std::abs(ascent.estimate - branch.bound) + ascent.residual * model.scale;
            if (cycle && ascent.residual < Ascent::CLIMBING && doubt < 0.05 * (enough - branch.bound)) break;
        }
    }

    std::vector<Branch> split(Branch& parent) {
        Relaxation& relaxation = parent.relaxation;
        auto doubt = [](double value) {
            return std::abs(value - std::round(value)) < 0.04 ? 0 : std::abs(value - std::round(value));
        };
        int row = NONE, option = NONE;
        double most = 0;
        for (int index : relaxation.rows)
            if (double priority = model.rows[index].priority * doubt(relaxation.load[index]); priority > most)
                most = priority, row = index;
        std::vector<double> mass(model.options.size());
        for (int block : relaxation.blocks)
            for (const Column& column : relaxation.columns[block])
                for (int arc : column.path->arcs)
                    for (int taken : model.arcs[arc].option)
                        if (taken != NONE) mass[taken] += column.units / model.options[taken].units;
        for (size_t index = 0; index < mass.size(); index++)
            if (double priority = 0.1 * model.scale * doubt(mass[index]);
                priority > most && relaxation.decided.chosen[model.options[index].slot] == NONE)
                most = priority, option = int(index);
        if (most == 0) return {};
        std::vector<Branch> children{parent, parent};
        Decided &one = children[0].relaxation.decided, &other = children[1].relaxation.decided;
        if (option != NONE) {
            one.chosen[model.options[option].slot] = option, other.barred[option] = true;
        } else if (model.rows[row].whole) {
            children[0].clamps.push_back({row, 1, INF}), other.chosen[slotOfTrain(relaxation, row)] = CLOSED;
        } else {
            children[0].clamps.push_back({row, std::ceil(relaxation.load[row]), INF});
            children[1].clamps.push_back({row, -INF, std::floor(relaxation.load[row])});
        }
        return children;
    }

    int slotOfTrain(const Relaxation& relaxation, int row) const {
        for (int block : relaxation.blocks)
            for (const Column& column : relaxation.columns[block])
                for (int arc : column.path->arcs)
                    if (model.arcs[arc].kind == TRAIN && model.coverRow(arc) == row)
                        return model.options[model.arcs[arc].option[0]].slot;
        throw std::logic_error("a train is partly covered by no path");
    }
};
