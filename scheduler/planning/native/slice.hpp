// A cut as a small model of its own. The relaxation settles slowly on long paths, and a slice's are short. Each unit
// starts where its roster enters the window, with the wear that it has there. Each sequel is a row, and an arc that any
// unit may take if it comes to the sequel's start with enough km and hours left.
#pragma once

#include <map>

#include "cut.hpp"
#include "relaxation.hpp"

// The most that a row may hold, whatever its own limit.
struct Cap {
    int row = NONE;
    double most = INF;
};

class Slice {
public:
    Model model;
    std::vector<PathPtr> present;  // the rosters as they are

    Slice(Model& whole, const Cut& cut, Cap cap)
        : whole(whole),
          cut(cut),
          cap(cap),
          nodes(whole.nodes.size() + whole.limits.size()),
          arcs(whole.arcs.size()),
          rows(whole.rows.size()),
          options(whole.options.size()) {
        model.limits = whole.limits, model.ampleClock = NEVER, model.hardPrice = whole.hardPrice;
        model.typicalCost = whole.typicalCost, model.dearestTrain = whole.dearestTrain;
        model.meter.halt = whole.meter.halt, model.random.state = whole.random.next(), model.threads = whole.threads;
        for (const Pool& pool : whole.pools) model.pools.push_back({pool.capacity, pool.grain, pool.frozen, {}, {}});
        nodes(END);
        for (int index : cut.open)
            if (cut.onlyWait(whole.arcs[index].tail) == NONE) addArc(index);
        addRows(), addOptions(), addRewards(), addSequels(), addBlocks();
        for (int node : nodes.origins)
            model.nodes.push_back(isIn(node, whole.nodes) ? whole.nodes[node] : Node{node - lastNode(0), NEVER});
        model.givenRows = model.rows.size(), model.damping = damping(model);
        model.sortArcs();
        addOutside(), addPresent();
        whole.meter.work += 150.0 * model.arcs.size() + 0.2 * (whole.arcs.size() + whole.options.size());
    }

    // It begins at the given prices of the whole's rows, and with all weight on the present paths.
    Relaxation relaxation(const std::vector<double>& prices) {
        Decided decided(model);
        decided.count(model, outside);
        Relaxation relaxation(model, std::move(decided));
        std::vector<double>& own = relaxation.multipliers;
        own.resize(model.rows.size());
        for (size_t row = 0; row < own.size(); row++) own[row] = isIn(origins[row], prices) ? prices[origins[row]] : 0;
        for (const PathPtr& path : present) {
            if (path->arcs.empty()) continue;
            relaxation.columns[path->block].push_back({path, 1, 0, 0});
            // A sequel is worth what it takes to get there.
            if (const int last = path->arcs.back(); last >= firstSequel)
                own[model.fixedEntries[last].begin()->row] -= path->priced(own);
        }
        return relaxation;
    }

    void bar(int option, Decided& decided) const {
        if (options.given[option] != NONE) decided.barred[options.given[option]] = true;
    }

    // The whole plan, with these paths within the window.
    Decided joined(const Decided& solved) const {
        Decided plan(whole);
        for (const PathPtr& path : cut.kept) plan.add(whole, path);
        Rosters starts = ofBlock, ends = ofSequel;
        auto takeOne = [](auto& rosters) {
            ASSERT(!rosters.empty());
            const Cut::Roster* roster = rosters.back();
            return rosters.pop_back(), roster;
        };
        for (const PathPtr& path : solved.paths) {
            if (path == outside) continue;
            const Cut::Roster* roster = takeOne(starts[path->block]);
            std::vector<int> trail(roster->trail.begin(), roster->trail.begin() + roster->first);
            for (int arc : trailOf(model, *path)) {
                trail.insert(trail.end(), parts[arc].begin(), parts[arc].end());
                if (const Cut::Roster* other = arc < firstSequel ? nullptr : takeOne(ends[arc - firstSequel]))
                    trail.insert(trail.end(), other->trail.begin() + other->last, other->trail.end());
            }
            plan.add(whole, makePath(whole, roster->block, trail));
        }
        return plan;
    }

    // Whether each unit has a path and each sequel a unit.
    bool isWhole(const Decided& solved) const {
        for (int arc = firstSequel; arc < int(model.arcs.size()); arc++)
            if (solved.breaks(model, model.fixedEntries[arc].begin()->row)) return false;
        auto isMissing = [&](const PathPtr& path) { return path != outside && path->arcs.empty(); };
        return std::none_of(solved.paths.begin(), solved.paths.end(), isMissing);
    }

private:
    using Rosters = std::vector<std::vector<const Cut::Roster*>>;
    static constexpr int FRESHNESS_STEPS = 4;
    static constexpr double FRESHNESS = 0.3;  // what it is worth to be just inspected, against an uncovered train

    Model& whole;
    const Cut& cut;
    const Cap cap;
    Numbering nodes, arcs, rows, options;
    Lists<int> parts;          // by arc, those of the whole that it stands for
    std::vector<int> origins;  // by row, that of the whole, or NONE
    Rosters ofBlock, ofSequel;
    PathPtr outside;
    int firstReward = 0, firstSequel = 0;  // arcs

    int lastNode(int type) const { return int(whole.nodes.size()) + type; }
    double reward() const { return FRESHNESS * whole.dearestTrain; }

    // With any waiting that must follow it.
    void addArc(int index) {
        Arc arc = whole.arcs[index];
        std::vector<Hold> holds;
        arc.ticks = 0, arcs(index);
        for (int part = index; part != NONE; part = cut.onlyWait(arc.head)) {
            parts.items.push_back(part), arc.head = whole.arcs[part].head, arc.ticks += whole.arcs[part].ticks;
            for (const Hold& hold : whole.holds[part]) addHold(holds, hold);
        }
        double cost = whole.costs[index];
        if (cut.aim == Aim::BEGIN && arc.head == END) {
            // A spare has its reward without being called out for an inspection.
            const bool isSpare = std::any_of(whole.blocks.begin(), whole.blocks.end(),
                                             [&](const Block& block) { return block.node == arc.tail; });
            if (isSpare)
                cost -= reward();
            else
                arc.head = lastNode(whole.nodes[arc.tail].type);
        }
        arc.tail = nodes(arc.tail), arc.head = nodes(arc.head);
        for (int& option : arc.option) option = option == NONE ? NONE : options(option);
        for (const Entry& entry : whole.fixedEntries[index])
            if (!whole.rows[entry.row].isFree() || entry.row == cap.row)
                model.fixedEntries.items.push_back({rows(entry.row), entry.share});
        model.holds.items.insert(model.holds.items.end(), holds.begin(), holds.end());
        closeArc(arc, cost, whole.matters[index]);
    }

    void closeArc(const Arc& arc, double cost, bool matters) {
        model.arcs.push_back(arc), model.costs.push_back(cost), model.matters.push_back(matters);
        model.fixedEntries.close(), model.holds.close(), parts.close();
    }

    void addEnd(int node, Left need, double cost) {
        closeArc({nodes(node), END, WAY_HOME, 0, need.km, 0, 0, {NONE, NONE}, ALWAYS, 0, need.clock, 0}, cost, true);
    }

    void addRows() {
        for (const Cut::Roster& roster : cut.rosters)
            for (const Extra& extra : whole.blocks[roster.block].extras)
                if (extra.row != NONE) rows(extra.row);
        origins = rows.origins;
        for (int row : origins) {
            model.rows.push_back(whole.rows[row]);
            if (row == cap.row) model.rows.back().high = cap.most;
        }
    }

    // Of an option that is taken outside, only the other units are left to agree.
    void addOptions() {
        Numbering slots(whole.slots);
        for (int option : options.origins)
            model.options.push_back({slots(whole.options[option].slot), whole.options[option].units});
        model.slots = int(slots.origins.size());
        for (const PathPtr& path : cut.fixed.paths)
            for (int arc : path->arcs)
                for (int option : whole.arcs[arc].option)
                    if (option != NONE && options.given[option] != NONE) {
                        int& units = model.options[options.given[option]].units;
                        units = std::max(1, units - 1);
                    }
    }

    // For km and hours that are left at the window's end.
    void addRewards() {
        firstReward = int(model.arcs.size());
        for (int type = 0; cut.aim == Aim::BEGIN && type < int(whole.limits.size()); type++) {
            const Limits& limits = whole.limits[type];
            addEnd(lastNode(type), Cut::NOTHING, 0);
            for (int step = 1; step <= FRESHNESS_STEPS; step++) {
                const double share = step / (FRESHNESS_STEPS + 1.0);
                const int clock = int(share * limits.clock[0]) + (whole.clockStops ? 0 : cut.window.until);
                addEnd(lastNode(type), {int(share * limits.km[0]), clock}, -reward() * step / FRESHNESS_STEPS);
            }
        }
    }

    // Sequels that any unit at their start could run are alike and share a row, unless units have costs of their own.
    void addSequels() {
        const std::vector<Left> least = cut.leastLeft();
        const bool differ = std::any_of(cut.rosters.begin(), cut.rosters.end(),
                                        [&](auto& roster) { return !whole.blocks[roster.block].extras.empty(); });
        std::map<std::array<int, 5>, Rosters::value_type> alike;
        for (const Cut::Roster& roster : cut.rosters) {
            if (!roster.hasSequel()) continue;
            const int node = cut.endOf(roster), number = differ * int(&roster - cut.rosters.data());
            const Left own = cut.needOfSequel(roster), need = least[node].covers(own) ? Cut::NOTHING : own;
            alike[{node, need.km, need.clock, whole.blocks[roster.block].barred, number}].push_back(&roster);
        }
        firstSequel = int(model.arcs.size());
        for (const auto& [key, rosters] : alike) {
            const double count = double(rosters.size());
            model.fixedEntries.items.push_back({int(model.rows.size()), 1});
            model.rows.push_back({count, count, model.hardPrice, model.hardPrice, false, true, true});
            origins.push_back(NONE), addEnd(key[0], {key[1], key[2]}, 0), ofSequel.push_back(rosters);
        }
    }

    // Units that have all that they could need are alike.
    void addBlocks() {
        const std::vector<Left> most = cut.mostNeeded();
        std::map<std::array<int, 5>, Rosters::value_type> alike;
        for (const Cut::Roster& roster : cut.rosters) {
            const Block& block = whole.blocks[roster.block];
            const int node = cut.startOf(roster), own = block.extras.empty() ? NONE : roster.block;
            const Left left = cut.leftAtStart(roster), need = {most[node].km, std::max(most[node].clock, 0)};
            const int km = std::min(left.km, need.km), clock = std::min(left.clock, need.clock);
            alike[{node, km, clock, block.barred, own}].push_back(&roster);
        }
        std::map<int, int> lists;
        for (const auto& [key, rosters] : alike) {
            const Block& block = whole.blocks[rosters[0]->block];
            const auto [list, isNew] = lists.insert({block.barred, int(lists.size())});
            if (isNew) addBarred(block.barred);
            model.blocks.push_back({nodes(key[0]), block.type, int(rosters.size()), {{key[1]}, {key[2]}}, list->second,
                                    false, extrasOf(block), {}});
            ofBlock.push_back(rosters);
        }
    }

    // A unit takes over only the sequels of those that are barred from the same arcs.
    void addBarred(int list) {
        for (int arc : list == NONE ? Span<int>{} : whole.barred[list])
            if (arcs.given[arc] != NONE) model.barred.items.push_back(arcs.given[arc]);
        for (size_t at = 0; at < ofSequel.size(); at++)
            if (whole.blocks[ofSequel[at][0]->block].barred != list)
                model.barred.items.push_back(firstSequel + int(at));
        model.barred.close();
    }

    std::vector<Extra> extrasOf(const Block& block) const {
        std::vector<Extra> extras;
        auto add = [&](int arc, const Extra& extra) {
            extras.push_back({arc, extra.row == NONE ? NONE : rows.given[extra.row], extra.cost, extra.share});
        };
        for (const Extra& extra : block.extras)
            if (arcs.given[extra.arc] != NONE) add(arcs.given[extra.arc], extra);
        std::stable_sort(extras.begin(), extras.end(), [](auto& a, auto& b) { return a.arc < b.arc; });
        for (size_t sequel = 0; sequel < ofSequel.size() && !block.extras.empty(); sequel++) {
            const Cut::Roster& roster = *ofSequel[sequel][0];
            for (size_t at = roster.last; at < roster.trail.size(); at++)
                for (const Extra& extra : whole.matters[roster.trail[at]] ? block.on(roster.trail[at]) : Span<Extra>{})
                    add(firstSequel + int(sequel), extra);
        }
        return extras;
    }

    // What the fixed parts add to the slice's rows and pools, as one path.
    void addOutside() {
        std::vector<Window> spans(model.pools.size(), {NEVER, -NEVER});
        for (const Hold& hold : model.holds.items) {
            Window& span = spans[hold.pool];
            span = {std::min(span.since, hold.since), std::max(span.until, hold.until)};
        }
        outside = std::make_shared<Path>();
        outside->block = NONE, outside->knownRows = model.givenRows;
        for (size_t row = 0; row < rows.origins.size(); row++)
            if (const double load = cut.fixed.load[rows.origins[row]]; std::abs(load) > 1e-6)
                outside->entries.push_back({int(row), float(load)});
        for (const PathPtr& path : cut.fixed.paths)
            for (const Hold& hold : path->holds)
                if (hold.since < spans[hold.pool].until && spans[hold.pool].since < hold.until)
                    outside->holds.push_back(hold);
        for (int index = 0; index < int(whole.pools.size()); index++) {
            const Pool& pool = whole.pools[index];
            for (size_t at = 0; at < pool.times.size(); at++)
                if (cut.window.holds(pool.times[at]) && spans[index].holds(pool.times[at]))
                    model.addPoolRow(index, pool.times[at]), origins.push_back(pool.rows[at]);
        }
    }

    void addPresent() {
        std::map<const Cut::Roster*, int> sequels;
        for (size_t at = 0; at < ofSequel.size(); at++)
            for (const Cut::Roster* roster : ofSequel[at]) sequels[roster] = firstSequel + int(at);
        for (int block = 0; block < int(ofBlock.size()); block++)
            for (const Cut::Roster* roster : ofBlock[block]) {
                std::vector<int> trail;
                for (size_t at = roster->first; at < roster->last; at++)
                    if (const int arc = arcs.given[roster->trail[at]]; arc != NONE) trail.push_back(arc);
                if (roster->hasSequel())
                    trail.push_back(sequels[roster]);
                else if (!trail.empty() && model.arcs[trail.back()].head != END)
                    trail.push_back(firstReward + model.blocks[block].type * (FRESHNESS_STEPS + 1));
                present.push_back(makePath(model, block, trail));
            }
    }
};
