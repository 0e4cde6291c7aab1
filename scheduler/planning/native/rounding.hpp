// One step of a dive: fixes the paths, and the options of coupled units, that the relaxation is surest of.
#pragma once

#include <unordered_map>

#include "relaxation.hpp"

class Rounding {
public:
    explicit Rounding(Model& model) : model(model) {}

    void begin(const Decided& decided) { bookings.reset(model, decided.paths); }

    void decide(Relaxation& relaxation, const Pace& pace) {
        Decided& decided = relaxation.decided;
        weighOptions(relaxation);
        const size_t rows = model.rows.size();
        int units = 0, taken = 0;
        for (int block : relaxation.blocks) units += decided.left[block];
        // A few units with long rosters may have hundreds of couplings to settle.
        const auto open = std::count_if(inUse.begin(), inUse.end(), [&](int option) { return mass[option] < SURE; });
        double doubts = std::max(1.0, pace.batch * std::max(double(units), OPTION_DOUBT * open)), first = NAN;
        for (const Choice& choice : choices(relaxation, pace.noise)) {
            if (choice.score < 0 && !taken && (rows < model.rows.size() || closeWeakest(relaxation))) return;
            if (taken && (doubts <= 0 || (choice.score < 0) != (first < 0) || choice.score < first - 0.5)) break;
            if (!taken) first = choice.score;
            if (Column* column = choice.column) {
                bool sure = column->units >= 0.98;
                if (!take(decided, *column)) continue;
                while (column->units >= 0.98 && take(decided, *column)) {
                }
                doubts -= sure ? 0.3 : 1;
            } else {
                int& slot = decided.chosen[model.options[choice.option].slot];
                if (slot != NONE || (taken && !decided.allows(model, *heaviestOn[choice.option]->path))) continue;
                slot = choice.option, doubts -= 1;
            }
            taken++;
        }
        if (!taken && rows == model.rows.size() && !closeWeakest(relaxation)) forceHeaviest(relaxation);
    }

private:
    static constexpr double SURE = 0.9;  // an option with so much weight is as good as taken
    static constexpr double OPTION_DOUBT = 0.15;  // what an open option counts for in a batch, against a unit
    static constexpr double COMPLETING = 0.3;    // of weight, for a path that joins a fixed unit on a train
    struct Choice {
        double score;
        int option;
        Column* column;
    };

    Model& model;
    Bookings bookings;
    std::vector<double> mass;               // by option, the share of its formation that the relaxation sends that way
    std::vector<const Column*> heaviestOn;  // by option, its heaviest path
    std::vector<int> inUse;

    template <class Visit>
    void eachSharedOption(const Path& path, Visit visit) const {
        for (int arc : path.arcs)
            for (int option : model.arcs[arc].option)
                if (option != NONE && model.options[option].units > 1) visit(option);
    }

    void weighOptions(const Relaxation& relaxation) {
        mass.resize(model.options.size()), heaviestOn.resize(model.options.size());
        for (int option : inUse) mass[option] = 0, heaviestOn[option] = nullptr;
        inUse.clear();
        auto weigh = [&](const Path& path, double units, const Column* column) {
            eachSharedOption(path, [&](int option) {
                if (mass[option] == 0) inUse.push_back(option);
                mass[option] += units / model.options[option].units;
                if (column && (!heaviestOn[option] || units > heaviestOn[option]->units)) heaviestOn[option] = column;
            });
        };
        for (auto& path : relaxation.decided.paths) weigh(*path, 1, nullptr);
        for (int block : relaxation.blocks)
            for (const Column& column : relaxation.columns[block])
                if (column.units > 0) weigh(*column.path, column.units, &column);
    }

    // Like units share a duty's weight among them, so duties are weighed apart from who runs them.
    uint64_t duty(const Path& path) const {
        uint64_t hash = uint64_t(model.blocks[path.block].node);
        for (int arc : path.arcs)
            if (model.arcs[arc].kind == TRAIN || model.arcs[arc].head == END)
                hash = (hash ^ uint64_t(arc)) * 0x100000001B3ull, hash ^= hash >> 29;
        return hash;
    }

    std::vector<Choice> choices(Relaxation& relaxation, double noise) {
        const Decided& decided = relaxation.decided;
        std::unordered_map<uint64_t, double> duties;
        std::vector<Choice> all;
        for (int block : relaxation.blocks)
            for (Column& column : relaxation.columns[block])
                if (column.units > 1e-3) duties[duty(*column.path)] += column.units, all.push_back({0, NONE, &column});
        size_t kept = 0;
        for (Choice& choice : all) {
            const Path& path = *choice.column->path;
            bool agreed = true;
            eachSharedOption(path, [&](int option) { agreed &= mass[option] >= SURE; });
            model.meter.work += 10.0 * path.arcs.size();
            if (!agreed) continue;
            double own = std::min(1.0, choice.column->units), shared = std::min(1.0, duties[duty(path)]);
            choice.score = 0.3 * own + 0.7 * shared + noise * model.random.share();
            // The longer a formation stays incomplete, the fewer units are left to complete it.
            auto completes = [&](const Entry& own) { return model.rows[own.row].whole && decided.load[own.row] > 0; };
            if (std::any_of(path.entries.begin(), path.entries.end(), completes)) choice.score += COMPLETING;
            if (!path.trains) choice.score -= 2;  // spare units are the last to be let go
            all[kept++] = choice;
        }
        all.resize(kept);
        for (int option : inUse)
            if (mass[option] < SURE && mass[option] > 0.01 && decided.chosen[model.options[option].slot] == NONE)
                all.push_back({mass[option] + noise * model.random.share(), option, nullptr});
        std::stable_sort(all.begin(), all.end(), [](auto& a, auto& b) { return a.score > b.score; });
        return all;
    }

    // Gives the column's path to one unit, if there is room for it at every minute.
    bool take(Decided& decided, Column& column) {
        decided.catchUp(model), column.path->catchUp(model);
        if (!decided.left[column.path->block] || !decided.allows(model, *column.path)) return false;
        if (!bookings.admits(model, *column.path)) return false;
        fix(decided, column);
        return true;
    }

    void fix(Decided& decided, Column& column) {
        decided.add(model, column.path), bookings.add(*column.path);
        column.units = std::max(0.0, column.units - 1);
    }

    // The relaxation cannot find a whole formation for some train: lets the least covered one go.
    bool closeWeakest(Relaxation& relaxation) {
        int weakest = NONE;
        double least = SURE;
        for (int block : relaxation.blocks)
            for (const Column& column : relaxation.columns[block])
                for (int arc : column.units > 1e-3 ? column.path->arcs : std::vector<int>()) {
                    if (model.arcs[arc].kind != TRAIN) continue;
                    int option = model.arcs[arc].option[0], row = model.coverRow(arc);
                    if (model.options[option].units > 1 && relaxation.decided.load[row] == 0 && mass[option] < least)
                        least = mass[option], weakest = option;
                }
        if (weakest == NONE) return false;
        relaxation.decided.barred[weakest] = true;
        int& slot = relaxation.decided.chosen[model.options[weakest].slot];
        if (slot == weakest) slot = NONE;
        return true;
    }

    void forceHeaviest(Relaxation& relaxation) {
        Column* heaviest = nullptr;
        for (int block : relaxation.blocks)
            for (Column& column : relaxation.columns[block])
                if (!heaviest || column.units > heaviest->units) heaviest = &column;
        ASSERT(heaviest);
        fix(relaxation.decided, *heaviest);
    }
};
