// Makes the model from the tables that tables.py lays out, and checks that they hang together.
#pragma once

#include "model.hpp"

template <class Item>
Span<Item> itemsOf(const Array<Item>& array) {
    return {array.items, array.items + array.count};
}

template <class Item>
std::vector<Item> vectorOf(const Array<Item>& array) {
    return {array.items, array.items + array.count};
}

inline void loadArcs(const Input& input, Model& model) {
    model.nodes = vectorOf(input.nodes), model.arcs = vectorOf(input.arcs), model.costs = vectorOf(input.costs);
    model.options = vectorOf(input.options), model.limits = vectorOf(input.limits);
    ASSERT(model.costs.size() == model.arcs.size());
    for (const Option& option : model.options)
        ASSERT(0 <= option.slot && option.slot < model.slots && option.units > 0);
    for (size_t index = 0; index < model.arcs.size(); index++) {
        const Arc& arc = model.arcs[index];
        ASSERT(isIn(arc.tail, model.nodes) && isIn(arc.head, model.nodes) && arc.tail != END);
        const Node &tail = model.nodes[arc.tail], &head = model.nodes[arc.head];
        ASSERT(isIn(tail.type, model.limits));
        ASSERT(arc.head == END || (head.type == tail.type && head.time >= tail.time));
        for (int option : arc.option) ASSERT(option == NONE || isIn(option, model.options));
        ASSERT(arc.kind != TRAIN || arc.option[0] != NONE);
        model.ampleClock = std::max(model.ampleClock, arc.ticks ? 10 * NEVER : arc.need);
        model.clockStops |= arc.ticks != 0;
        if (inspects(arc)) model.costs[index] += INSPECTION_TIE * arc.level;
    }
}

inline void loadRows(const Input& input, Model& model) {
    for (const RowInput& given : itemsOf(input.rows)) {
        ASSERT(given.low <= given.high);
        Row row{given.low,        given.high,         given.under,      given.over,
                given.whole != 0, given.under == INF, given.over == INF};
        row.priority = given.priority;
        if (row.hardUnder) row.under = model.hardPrice;
        if (row.hardOver) row.over = model.hardPrice;
        if (row.whole) model.dearestTrain = std::max(model.dearestTrain, row.under);
        model.rows.push_back(row);
    }
    std::vector<std::pair<int, Entry>> entries;
    for (const auto& [arc, entry] : itemsOf(input.entries)) {
        ASSERT(isIn(entry.row, model.rows));
        ASSERT(isIn(arc, model.arcs));
        entries.push_back({arc, entry});
        model.rows[entry.row].time = std::min(model.rows[entry.row].time, model.nodes[model.arcs[arc].tail].time);
        if (entry.share < 0) model.rows[entry.row].packing = false;
    }
    model.fixedEntries.group(int(model.arcs.size()), entries);
    for (int index = 0; index < int(model.arcs.size()); index++) {
        const Arc& arc = model.arcs[index];
        const bool counts = !model.fixedEntries[index].empty(),
                   chooses = arc.option[0] != NONE || arc.option[1] != NONE;
        ASSERT(arc.kind != TRAIN || (counts && model.rows[model.coverRow(index)].whole));
        model.matters.push_back(arc.kind != STAND || arc.head == END || model.costs[index] != 0 || counts || chooses);
    }
}

inline void loadBlocks(const Input& input, Model& model) {
    for (const BlockInput& given : itemsOf(input.blocks)) {
        ASSERT(isIn(given.node, model.nodes) && model.nodes[given.node].type == given.type);
        ASSERT(given.count > 0 && given.barred < input.barredLists);
        model.blocks.push_back(
            {given.node, given.type, given.count, given.left, given.barred, given.dueHigher != 0, {}, {}});
    }
    for (const ExtraInput& extra : itemsOf(input.extras)) {
        ASSERT(isIn(extra.block, model.blocks) && isIn(extra.arc, model.arcs));
        ASSERT(extra.row == NONE || isIn(extra.row, model.rows));
        Block& block = model.blocks[extra.block];
        if (model.nodes[model.arcs[extra.arc].tail].type != block.type) continue;  // out of its reach
        block.extras.push_back({extra.arc, extra.row, extra.cost, extra.share});
        model.matters[extra.arc] = true;
        if (extra.row != NONE && extra.share < 0) model.rows[extra.row].packing = false;
    }
    for (Block& block : model.blocks)
        std::stable_sort(block.extras.begin(), block.extras.end(), [](auto& a, auto& b) { return a.arc < b.arc; });
    std::vector<std::pair<int, int>> bars;
    for (const BarInput& bar : itemsOf(input.bars)) {
        ASSERT(isIn(bar.arc, model.arcs));
        bars.push_back({bar.list, bar.arc});
    }
    model.barred.group(input.barredLists, bars);
}

// Such as the km that a unit may run until its next package. The tightest come first.
inline void findBudgets(Model& model) {
    constexpr int SHARED = -2;
    std::vector<int> owner(model.rows.size(), NONE);
    for (const Entry& entry : model.fixedEntries.items) owner[entry.row] = SHARED;
    for (int index = 0; index < int(model.blocks.size()); index++)
        for (const Extra& extra : model.blocks[index].extras)
            if (extra.row != NONE)
                owner[extra.row] = owner[extra.row] == NONE || owner[extra.row] == index ? index : SHARED;
    for (int row = 0; row < int(model.rows.size()); row++)
        if (owner[row] >= 0 && model.rows[row].hardOver && model.rows[row].packing && model.rows[row].high < INF)
            model.blocks[owner[row]].budgets.push_back(row);
    for (Block& block : model.blocks)
        std::stable_sort(block.budgets.begin(), block.budgets.end(),
                         [&](int a, int b) { return model.rows[a].high < model.rows[b].high; });
}

inline void loadPools(const Input& input, Model& model) {
    for (int capacity : itemsOf(input.capacities)) model.pools.push_back({capacity, NEVER, {}, {}, {}});
    std::vector<std::pair<int, Hold>> holds;
    for (const auto& [arc, hold] : itemsOf(input.holds)) {
        ASSERT(isIn(hold.pool, model.pools) && hold.since < hold.until && hold.size > 0);
        Pool& pool = model.pools[hold.pool];
        pool.grain = std::min(pool.grain, hold.size);
        if (arc == NONE)
            pool.frozen.push_back(hold);
        else
            holds.push_back({arc, hold});
    }
    model.holds.group(int(model.arcs.size()), holds);
}

inline Model load(const Input& input) {
    Model model;
    model.constant = input.constant, model.hardPrice = input.hardPrice, model.scale = model.typicalCost = input.scale;
    model.slots = input.slots, model.random.state = input.seed, model.meter.halt = input.halt;
    loadArcs(input, model), loadRows(input, model), loadBlocks(input, model), loadPools(input, model);
    findBudgets(model);
    model.givenRows = model.rows.size();
    model.damping = damping(model);
    model.sortArcs();
    return model;
}
