// The part of the network that is still open, packed for the path search.
#pragma once

#include "path.hpp"

// What a unit has left until its next routine inspection.
struct Left {
    int km, clock;
    bool covers(Left need) const { return km >= need.km && clock >= need.clock; }
};

inline Left routineLeft(const Block& block) { return {block.left.km[0], block.left.clock[0]}; }

struct View {
    struct Step {
        int arc, head, km, inHand, ticks, need, grant, level;
    };  // `head` is a stop; level 0: no inspection
    struct Stop {
        int type, leastKm, mostKm, leastClock, mostClock;
    };  // what a unit may have left here

    std::vector<Stop> stops;  // each after all that can follow it; the first is END
    Lists<Step> steps;        // by stop
    std::vector<double> costs;
    Lists<Entry> entries;             // by step
    std::vector<int> arcs;            // in the model's order
    std::vector<int> stopOf, stepOf;  // by node and by arc, or NONE
    std::vector<int> reached;         // the nodes with a stop
    size_t knownRows = 0;

    // `ideal` opens the arcs that only the bound may use.
    void build(Model& model, const std::vector<int>& candidates, const Decided& decided, bool ideal) {
        forget(model);
        std::vector<int> open;
        range.resize(model.nodes.size());
        auto widen = [&](int node, int leastKm, int mostKm, int leastClock, int mostClock) {
            Stop& stop = range[node];
            if (stopOf[node] == NONE) {
                stopOf[node] = REACHED, reached.push_back(node);
                stop = {model.nodes[node].type, leastKm, mostKm, leastClock, mostClock};
                return;
            }
            stop.leastKm = std::min(stop.leastKm, leastKm), stop.mostKm = std::max(stop.mostKm, mostKm);
            stop.leastClock = std::min(stop.leastClock, leastClock),
            stop.mostClock = std::max(stop.mostClock, mostClock);
        };
        for (size_t index = 0; index < model.blocks.size(); index++) {
            const Limits& left = model.blocks[index].left;
            if (decided.left[index])
                widen(model.blocks[index].node, left.km[0], left.km[0], left.clock[0], left.clock[0]);
        }
        for (size_t at = candidates.size(); at--;) {
            int index = candidates[at];
            const Arc& arc = model.arcs[index];
            if (stopOf[arc.tail] == NONE || (arc.kind == IDEAL_INSPECTION && !ideal)) continue;
            const Stop from = range[arc.tail];
            if (arc.need != NO_NEED && (arc.km + arc.inHand > from.mostKm || arc.need > from.mostClock)) continue;
            if (!decided.allows(model, arc) || !fits(model, decided, index)) continue;
            open.push_back(index);
            int fresh = model.limits[from.type].km[0];
            if (inspects(arc))
                widen(arc.head, fresh, fresh, arc.grant, arc.grant);
            else
                widen(arc.head, from.leastKm - arc.km, from.mostKm - arc.km, from.leastClock - arc.ticks,
                      from.mostClock - arc.ticks);
        }
        model.meter.work += 2.0 * candidates.size() + 6.0 * open.size();
        pack(model, open);
    }

    int start(const Block& block) const { return std::max(stopOf[block.node], NONE); }

    // Follows a unit's routine limits over a step. Returns whether it may take it.
    bool take(const Model& model, const Step& step, Left& left) const {
        bool fits = step.need == NO_NEED || (step.km + step.inHand <= left.km && step.need <= left.clock);
        if (step.level)
            left = {model.limits[stops[step.head].type].km[0], step.grant};
        else
            left = {left.km - step.km, left.clock - step.ticks};
        return fits;
    }

    int firstOfType(int type) const {
        return int(std::partition_point(stops.begin(), stops.end(), [&](auto& stop) { return stop.type < type; }) -
                   stops.begin());
    }

    void catchUp(const Model& model) {
        if (knownRows == model.rows.size()) return;
        knownRows = model.rows.size();
        entries.clear();
        for (int arc : arcs) {
            for (const Entry& entry : model.fixedEntries[arc]) entries.items.push_back(entry);
            for (const Hold& hold : model.holds[arc])
                model.eachHoldEntry(hold, [&](Entry entry) { entries.items.push_back(entry); });
            entries.close();
        }
    }

private:
    static constexpr int REACHED = -2;
    std::vector<Stop> range;  // by node

    static bool fits(const Model& model, const Decided& decided, int arc) {
        bool fits = true;
        for (const Entry& entry : model.fixedEntries[arc]) fits &= decided.fits(model, entry);
        if (fits && !decided.paths.empty())
            for (const Hold& hold : model.holds[arc])
                model.eachHoldEntry(hold, [&](Entry entry) { fits &= decided.fits(model, entry); });
        return fits;
    }

    void forget(const Model& model) {
        stopOf.resize(model.nodes.size(), NONE), stepOf.resize(model.arcs.size(), NONE);
        for (int node : reached) stopOf[node] = NONE;
        for (int arc : arcs) stepOf[arc] = NONE;
        reached.clear();
    }

    // Keeps the arcs from which END can be reached.
    void pack(const Model& model, const std::vector<int>& open) {
        stops.assign(1, Stop{NONE, 0, 0, 0, 0}), steps.clear(), costs.clear(), arcs.clear();
        stopOf[END] = 0, reached.push_back(END);
        for (size_t at = open.size(); at--;) {
            const Arc& arc = model.arcs[open[at]];
            if (stopOf[arc.head] < 0) continue;
            if (stopOf[arc.tail] < 0)
                stopOf[arc.tail] = int(stops.size()), stops.push_back(range[arc.tail]), steps.close();
            ASSERT(stopOf[arc.tail] + 1 == int(stops.size()) && stopOf[arc.head] < stopOf[arc.tail]);
            stepOf[open[at]] = int(arcs.size());
            arcs.push_back(open[at]), costs.push_back(model.costs[open[at]]);
            steps.items.push_back({open[at], stopOf[arc.head], arc.km, arc.inHand, arc.ticks, arc.need, arc.grant,
                                   inspects(arc) ? arc.level : 0});
        }
        steps.close();
        knownRows = 0;
        catchUp(model);
    }
};
