// Cuts some rosters at both ends of a window of time, and finds the arcs that their units could take in between.
// What follows the window is a roster's sequel.
#pragma once

#include "view.hpp"

enum class Aim {
    SAVE,    // the trains that are uncovered stay so
    RESCUE,  // they may be covered
    BEGIN    // likewise, and nothing is planned after the window yet, so the units had better leave it fresh
};

class Cut {
public:
    struct Roster {
        int block;
        std::vector<int> trail;
        size_t first, last;  // its arcs within the window
        bool hasSequel() const { return last < trail.size(); }
    };

    const Window window;
    const Aim aim;
    std::vector<Roster> rosters;
    std::vector<PathPtr> kept;  // the plan's other paths
    Decided fixed;              // those, and the ends of the rosters
    std::vector<int> open;      // arcs, each before all that can follow it

    // A cut follows only the routine limits, so a unit that may reach a higher one is never freed.
    Cut(Model& model, const Decided& plan, const std::vector<char>& freed, Window window, Aim aim,
        const std::vector<char>& inCore)
        : window(window), aim(aim), fixed(model), model(model), plan(plan), inUse(model.arcs.size()) {
        for (size_t at = 0; at < freed.size(); at++)
            if (freed[at] && !model.blocks[plan.paths[at]->block].dueHigher)
                rosters.push_back(cut(*plan.paths[at]));
            else
                kept.push_back(plan.paths[at]), fixed.count(model, plan.paths[at]);
        const Decided ofKept = fixed;
        fixEnds(), reach(inCore), keepArcsOfUse(), thinInspections(), moveEndsInwards();
        fixed = ofKept, fixEnds();
        eraseIf(open, [&](int index) { return !inUse[index] && !isOpen(index); });
        keepArcsOfUse();
        model.meter.work += 4.0 * model.nodes.size() + 0.1 * model.options.size() + 40.0 * open.size();
    }

    int startOf(const Roster& roster) const {
        return roster.first ? model.arcs[roster.trail[roster.first - 1]].head : model.blocks[roster.block].node;
    }
    int endOf(const Roster& roster) const { return model.arcs[roster.trail[roster.last]].tail; }

    // The arc by which a unit must wait on, if the node offers nothing else and joins no other way.
    int onlyWait(int node) const {
        return ins[node] == 1 && outs[node] == 1 && !model.matters[onward[node]] ? onward[node] : NONE;
    }

    Left leftAtStart(const Roster& roster) const {
        Left left = routineLeft(model.blocks[roster.block]);
        for (size_t at = 0; at < roster.first; at++) left = after(model.arcs[roster.trail[at]], left);
        return left;
    }

    Left needOfSequel(const Roster& roster) const {
        Left need = NOTHING;
        for (size_t at = roster.trail.size(); at-- > roster.last;) need = before(model.arcs[roster.trail[at]], need);
        return need;
    }

    // By node, what the most worn unit may have left there.
    std::vector<Left> leastLeft() const {
        std::vector<Left> least(model.nodes.size(), {NEVER, NEVER});
        auto lower = [&](int node, Left left) {
            least[node] = {std::min(least[node].km, left.km), std::min(least[node].clock, left.clock)};
        };
        for (const Roster& roster : rosters) lower(startOf(roster), leftAtStart(roster));
        for (int index : open) lower(model.arcs[index].head, after(model.arcs[index], least[model.arcs[index].tail]));
        return least;
    }

    // By node, the most that a way on without inspections may need.
    std::vector<Left> mostNeeded() const {
        std::vector<Left> most(model.nodes.size(), NOTHING);
        auto raise = [&](int node, Left need) {
            most[node] = {std::max(most[node].km, need.km), std::max(most[node].clock, need.clock)};
        };
        if (aim == Aim::BEGIN) most[END] = {NEVER, NEVER};
        for (const Roster& roster : rosters)
            if (roster.hasSequel()) raise(endOf(roster), needOfSequel(roster));
        for (size_t at = open.size(); at--;) {
            const Arc& arc = model.arcs[open[at]];
            raise(arc.tail, inspects(arc) ? most[arc.head] : before(arc, most[arc.head]));
        }
        return most;
    }

    static constexpr Left NOTHING{0, NO_NEED};

private:
    static constexpr int MANY = 2;
    static constexpr double INSPECTIONS = 0.4;  // the share that is open; the next cut has others

    Model& model;
    const Decided& plan;
    std::vector<char> inUse;     // by arc
    std::vector<int> ins, outs;  // by node, its open arcs; MANY more where a unit starts, or a sequel
    std::vector<int> onward;     // by node, one of its open arcs

    // A unit may stand at any time, so that it can come to the window and leave it.
    static bool stands(const Arc& arc) { return arc.kind == STAND && arc.option[0] == NONE && arc.option[1] == NONE; }
    bool isBefore(const Arc& arc) const { return arc.head != END && model.nodes[arc.head].time < window.since; }
    bool isAfter(const Arc& arc) const { return model.nodes[arc.tail].time > window.until; }

    Left after(const Arc& arc, Left left) const {
        if (inspects(arc)) return {model.limits[model.nodes[arc.tail].type].km[0], arc.grant};
        return {left.km - arc.km, left.clock - arc.ticks};
    }

    static Left before(const Arc& arc, Left need) {
        if (inspects(arc)) return NOTHING;
        if (arc.need == NO_NEED && need.clock == NO_NEED) return need;
        return {std::max(need.km, arc.inHand) + arc.km, std::max(arc.need, need.clock + arc.ticks)};
    }

    Roster cut(Path& path) {
        Roster roster{path.block, trailOf(model, path), 0, 0};
        for (; roster.last < roster.trail.size(); roster.last++) {
            const Arc& arc = model.arcs[roster.trail[roster.last]];
            if (!stands(arc) && isAfter(arc)) break;
            if (!stands(arc) && isBefore(arc)) roster.first = roster.last + 1;
        }
        for (size_t at = roster.first; at < roster.last; at++) inUse[roster.trail[at]] = true;
        return roster;
    }

    // Any unit may come to run a sequel, so that is counted without a unit's own costs and rows.
    void fixEnds() {
        for (const Roster& roster : rosters) {
            const auto arcs = roster.trail.begin();
            fixed.count(model, makePart(model, roster.block, {arcs, arcs + roster.first}));
            fixed.count(model, makePart(model, NONE, {arcs + roster.last, roster.trail.end()}));
        }
    }

    bool isOpen(int index) const {
        const Arc& arc = model.arcs[index];
        if (arc.kind == IDEAL_INSPECTION || (!stands(arc) && (isBefore(arc) || isAfter(arc)))) return false;
        if (aim == Aim::SAVE && arc.kind == TRAIN && plan.load[model.coverRow(index)] == 0) return false;
        for (const Entry& entry : model.fixedEntries[index])
            if (!fixed.fits(model, entry)) return false;
        return fixed.allows(model, arc);
    }

    void markEnds() {
        ins.assign(model.nodes.size(), 0), outs.assign(model.nodes.size(), 0), onward.resize(model.nodes.size());
        outs[END] = MANY;
        for (const Roster& roster : rosters) {
            ins[startOf(roster)] = MANY;
            if (roster.hasSequel()) outs[endOf(roster)] = MANY;
        }
    }

    void reach(const std::vector<char>& inCore) {
        markEnds();
        for (auto node = model.byTime.rbegin(); node != model.byTime.rend(); ++node)
            for (int index : ins[*node] ? model.leaving[*node] : Span<int>{})
                if (inUse[index] || (inCore[index] && isOpen(index)))
                    open.push_back(index), ins[model.arcs[index].head]++;
    }

    // Those that lie on a way from some start to some end.
    void keepArcsOfUse() {
        markEnds();
        for (int index : open) ins[model.arcs[index].head] += ins[model.arcs[index].tail] > 0;
        eraseIf(open, [&](int index) { return !ins[model.arcs[index].tail]; });
        for (size_t at = open.size(); at--;)
            if (const Arc& arc = model.arcs[open[at]]; outs[arc.head]) outs[arc.tail]++, onward[arc.tail] = open[at];
        eraseIf(open, [&](int index) { return !outs[model.arcs[index].head]; });
    }

    // A type whose limits cannot be reached needs none.
    void thinInspections() {
        const std::vector<Left> most = mostNeeded();
        std::vector<char> mayNeed(model.limits.size());
        for (const Roster& roster : rosters)
            mayNeed[model.blocks[roster.block].type] |= !leftAtStart(roster).covers(most[startOf(roster)]);
        eraseIf(open, [&](int index) {
            const Arc& arc = model.arcs[index];
            if (!inspects(arc) || inUse[index]) return false;
            return !mayNeed[model.nodes[arc.tail].type] || model.random.share() > INSPECTIONS;
        });
    }

    // Past the arcs that leave no choice. Rosters that wait at one place then start at one node, or end at one.
    void moveEndsInwards() {
        keepArcsOfUse();
        for (Roster& roster : rosters)
            while (roster.first + 1 < roster.last && outs[startOf(roster)] == 1) roster.first++;
        for (const Roster& roster : rosters) ins[startOf(roster)] = MANY;
        for (Roster& roster : rosters)
            while (roster.hasSequel() && roster.first < roster.last && ins[endOf(roster)] == 1) roster.last--;
    }
};
