// Makes and improves a plan one slice at a time. It walks on from a plan of its own, which may be a little dearer than
// the best, or leave trains uncovered to keep to a cap. Each plan on the way is offered to the search.
#pragma once

#include "search.hpp"
#include "slice.hpp"

class Slicing {
public:
    double score = INF;  // its plan's cost, and a high price for each fault

    Slicing(Model& model, Pricing& pricing, Bound& bound, Search& search)
        : model(model), pricing(pricing), bound(bound), search(search), plan(model), nearby(model, bound, plan) {
        for (int row = 0; row < int(model.givenRows); row++)
            if (model.rows[row].whole && model.rows[row].time < NEVER) trains.push_back(row);
        std::stable_sort(trains.begin(), trains.end(), [&](int a, int b) { return timeOf(a) < timeOf(b); });
        for (const Block& block : model.blocks) fleet += block.count;
        for (Aim aim : {Aim::RESCUE, Aim::SAVE}) addShapes(aim);
    }

    const Decided& ownPlan() const { return plan; }

    // Without a cap it goes on from the search's plan, whenever that is the better one.
    void hold(Cap most) { cap = most; }

    // Makes a new plan from the start to the end. Of each window it keeps the first part.
    void roll(bool wearMatters) {
        plan = Decided(model), score = INF, nearby.forget();
        for (int block = 0; block < int(model.blocks.size()); block++)
            while (plan.left[block]) plan.add(model, makePath(model, block, {}));
        const int span = std::max(ROLL_DEPTH * fleet, FEWEST_ROLLED);
        const std::vector<char> all(fleet, true);
        for (int first = 0, last = 0; last < int(trains.size()) && !model.meter.halted(); first += span / 3) {
            last = first + span;
            const Aim aim = wearMatters && last < int(trains.size()) ? Aim::BEGIN : Aim::RESCUE;
            for (int tries = 0; tries < 3; tries++)
                if (replan(all, between(first, last), aim, 0.15, true)) break;
        }
    }

    // Plans a window anew without these options, which the master has found to be of no use there.
    void follow(Window window, const std::vector<int>& options) {
        catchUp();
        barred = options;
        if (score < INF) replan(std::vector<char>(fleet, true), window, Aim::RESCUE, anyFrom(0.1, 0.3), false);
        barred.clear();
    }

    void improve(double work, double goodEnough) {
        catchUp();
        const double until = model.meter.work + work;
        while (score < INF && !trains.empty() && model.meter.work < until && search.cost() > goodEnough &&
               !model.meter.halted())
            improveOnce();
        adopted = cap.row == NONE ? search.score : INF;
    }

private:
    // A kind of slice. Each gets work in step with what it has gained.
    struct Shape {
        int units, depth;  // trains a unit
        Aim aim;
        double work, gains;
    };
    static constexpr int ROLL_DEPTH = 3, FEWEST_ROLLED = 40, LEAST_DEPTH = 3, FEWEST_TRAINS = 20, MOST_TRAINS = 250;
    static constexpr double SLACK = 0.02;  // of an uncovered train, that a rescue may lose on the way
    static constexpr int FIRST_ROUNDS = 15, ROUNDS = 8;

    Model& model;
    Pricing& pricing;
    Bound& bound;
    Search& search;
    Decided plan;
    Neighbourhoods nearby;
    Cap cap;
    std::vector<int> trains;  // their rows, by departure
    std::vector<int> barred;  // options
    std::vector<Shape> shapes;
    double adopted = INF;  // the search's score when this last worked on its plan
    int fleet = 0;

    void catchUp() {
        if (cap.row == NONE && search.score < std::min(score, adopted) - 0.5)
            plan = search.plan(), score = search.score, nearby.forget();
    }

    int timeOf(int row) const { return model.rows[row].time; }

    Window between(int first, int last) const {
        return {first > 0 ? timeOf(trains[first]) : -NEVER, last < int(trains.size()) ? timeOf(trains[last]) : NEVER};
    }

    double anyFrom(double least, double most) { return least * std::pow(most / least, model.random.share()); }

    // The large ones begin with the work that one try may take, so that they wait until the small have had theirs.
    void addShapes(Aim aim) {
        const int count = int(trains.size());
        for (int most = 4; most == 4 || most / 2 < fleet; most *= 2)
            for (int depth = LEAST_DEPTH; depth == LEAST_DEPTH || depth * std::max(fleet, 1) < 2 * count; depth *= 2) {
                const int units = std::min(most, fleet), size = units * depth;
                if (size <= MOST_TRAINS && (size >= FEWEST_TRAINS || units == fleet || depth * fleet >= count))
                    shapes.push_back({units, depth, aim, 3000.0 * size * depth * std::min(fleet, 64), 2});
            }
    }

    // The rows that are broken, or else the trains that are uncovered.
    std::vector<int> troubles() const {
        std::vector<int> rows;
        for (int row = 0; row < int(plan.load.size()); row++)
            if (plan.breaks(model, row)) rows.push_back(row);
        if (rows.empty())
            std::copy_if(trains.begin(), trains.end(), back_inserter(rows), [&](int row) { return !plan.load[row]; });
        return rows;
    }

    void improveOnce() {
        const std::vector<int> wanted = troubles();
        // While trains are uncovered, savings get a tenth of the work.
        auto turn = [&](const Shape& shape) {
            const double wait = shape.aim == Aim::SAVE ? (wanted.empty() ? 1 : 10) : (wanted.empty() ? INF : 1);
            return wait * (shape.work + 1) / shape.gains;
        };
        auto isSooner = [&](const Shape& one, const Shape& other) { return turn(one) < turn(other); };
        Shape& shape = *std::min_element(shapes.begin(), shapes.end(), isSooner);
        const auto& seeds = shape.aim == Aim::SAVE ? trains : wanted;
        const int seed = seeds[model.random.below(seeds.size())], span = int(shape.depth * fleet * anyFrom(0.7, 1.4));
        auto isEarlier = [&](int row) { return timeOf(row) < timeOf(seed); };
        const auto centre = std::partition_point(trains.begin(), trains.end(), isEarlier);
        const int first = int(centre - trains.begin()) - int(span * (0.25 + 0.5 * model.random.share()));
        const Window window = between(std::min(first, int(trains.size()) - 1), first + span);
        const double began = model.meter.work, before = score;
        // Among many units, those chosen at random seldom meet.
        const bool guided = shape.units < fleet && model.random.share() < (fleet - 20) / 60.0;
        replan(guided ? nearby.choose(shape.units, seed, window) : nearby.atRandom(shape.units, window), window,
               shape.aim, anyFrom(0.15, 0.5), false);
        shape.work += model.meter.work - began;
        shape.gains += score < before - (shape.aim == Aim::SAVE ? 0.5 : 2 * SLACK * model.dearestTrain);
    }

    // Returns whether the plan is new. The first plan of a window is taken whatever it costs.
    bool replan(const std::vector<char>& freed, Window window, Aim aim, double batch, bool isFirst) {
        const Cut cut(model, plan, freed, window, aim, bound.inCore);
        Slice slice(model, cut, cap);
        const double slack = isFirst ? INF : aim == Aim::SAVE ? 1e-6 : SLACK * model.dearestTrain;
        const std::optional<Decided> solved = solve(slice, aim, batch, slack);
        model.meter.work += slice.model.meter.work;
        if (!solved || !slice.isWhole(*solved)) return false;
        Decided next = slice.joined(*solved);
        const double total = search.scoreOf(next);
        plan.catchUp(model);
        if (total > score + slack) return false;
        plan = next, score = total, nearby.forget();
        search.consider(next);
        return true;
    }

    // A rescue's prices must climb to what a train is worth, so its steps are of that size.
    std::optional<Decided> solve(Slice& slice, Aim aim, double batch, double slack) {
        Model& part = slice.model;
        part.scale = aim == Aim::SAVE ? anyFrom(0.02, 0.4) * model.typicalCost : anyFrom(0.15, 2) * model.dearestTrain;
        // The prices of the whole mislead it: they hold the worth of all that follows, and any error in that.
        Relaxation relaxation = slice.relaxation(bound.guessedPrices);
        Decided now = relaxation.decided;
        for (const PathPtr& path : slice.present) now.add(part, path);
        // A train that is left out is worth a little more, so that another takes its place and the search moves on.
        for (size_t row = 0; row < part.givenRows && slack < INF; row++)
            if (part.rows[row].whole && now.load[row] == 0) part.rows[row].under *= anyFrom(1, 1.5);
        const double cutoff = now.total(part) + now.faults(part) * part.hardPrice + slack;
        for (int option : barred) slice.bar(option, relaxation.decided);
        View view;
        view.build(part, part.order, relaxation.decided, false);
        relaxation.penalty = 0.3 * part.scale;
        relaxation.refresh(view), relaxation.fill(pricing, view);
        for (int round = 0; round < FIRST_ROUNDS; round++) {
            if (relaxation.generate(pricing, view, relaxation.prices, Pricing::FEW) > cutoff) return {};
            relaxation.descend();
        }
        if (!Dive(part, pricing).run(relaxation, part.order, {batch, 0.1, 0, ROUNDS, INF}, cutoff)) return {};
        return relaxation.decided;
    }
};
