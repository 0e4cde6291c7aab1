// Reads the tables that engine.py lays out.
#pragma once

#include "model.hpp"

template <class Cell>
struct Table {
    const Cell* cells;
    int64_t rows, columns;
    const Cell* operator[](int64_t row) const { return cells + row * columns; }
    template <class Record>
    std::vector<Record> records() const {
        auto first = reinterpret_cast<const Record*>(cells);
        return {first, first + rows};
    }
};

struct Input {
    Table<int> nodes, arcs, options, limits, blocks, capacities, holds;
    Table<double> costs, rows, entries, extras;
    double constant, hardPrice, scale;
    int64_t slots, seed;
    const volatile int* halt;
};

inline void loadRows(const Input& input, Model& model) {
    for (int64_t at = 0; at < input.rows.rows; at++) {
        const double* cells = input.rows[at];
        Row row{cells[0], cells[1], cells[2], cells[3], cells[4] != 0, cells[2] == INF, cells[3] == INF};
        row.stake = cells[5];
        if (row.hardUnder) row.under = model.hardPrice;
        if (row.hardOver) row.over = model.hardPrice;
        model.rows.push_back(row);
    }
    std::vector<std::pair<int, Entry>> entries;
    for (int64_t at = 0; at < input.entries.rows; at++) {
        const double* cells = input.entries[at];
        entries.push_back({int(cells[0]), {int(cells[1]), float(cells[2])}});
        if (cells[2] < 0) model.rows[int(cells[1])].packing = false;
    }
    model.fixedEntries.group(int(model.arcs.size()), entries);
}

inline void loadBlocks(const Input& input, Model& model) {
    for (int64_t at = 0; at < input.blocks.rows; at++) {
        const int* cells = input.blocks[at];
        model.blocks.push_back(
            {cells[0], cells[1], cells[2], *reinterpret_cast<const Limits*>(cells + 4), cells[3] != 0, {}});
    }
    for (int64_t at = 0; at < input.extras.rows; at++) {
        const double* cells = input.extras[at];
        model.blocks[int(cells[0])].extras.push_back({int(cells[1]), int(cells[3]), cells[2], cells[4]});
        if (cells[4] < 0) model.rows[int(cells[3])].packing = false;
    }
    for (Block& block : model.blocks)
        std::stable_sort(block.extras.begin(), block.extras.end(), [](auto& a, auto& b) { return a.arc < b.arc; });
}

inline void loadPools(const Input& input, Model& model) {
    for (int capacity : input.capacities.records<int>()) model.pools.push_back({capacity, {}, {}, {}});
    std::vector<std::pair<int, Hold>> holds;
    for (int64_t at = 0; at < input.holds.rows; at++) {
        const int* cells = input.holds[at];
        Hold hold{cells[1], cells[2], cells[3]};
        if (cells[0] == NONE)
            model.pools[hold.pool].frozen.push_back(hold);
        else
            holds.push_back({cells[0], hold});
    }
    model.holds.group(int(model.arcs.size()), holds);
}

inline void load(const Input& input, Model& model) {
    model.constant = input.constant, model.hardPrice = input.hardPrice, model.scale = input.scale;
    model.slots = int(input.slots), model.random.state = uint64_t(input.seed), model.meter.halt = input.halt;
    model.nodes = input.nodes.records<Node>(), model.arcs = input.arcs.records<Arc>();
    model.options = input.options.records<Option>(), model.limits = input.limits.records<Limits>();
    model.costs = input.costs.records<double>();
    for (size_t arc = 0; arc < model.arcs.size(); arc++)
        if (model.arcs[arc].inspects()) model.costs[arc] += INSPECTION_TIE * model.arcs[arc].level;
    loadRows(input, model), loadBlocks(input, model), loadPools(input, model);
    model.sortArcs();
}
