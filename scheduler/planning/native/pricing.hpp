// Path generation. One sweep from the end of the plan to its start finds, at each stop, every way on that is
// cheapest for some state of wear. All units of a type then read their best path from the same sweep.
#pragma once

#include "view.hpp"

// The levels of inspection tracked are 1 to N.
template <int N>
struct Sweep {
    struct Label {
        double cost;
        int km[N], clock[N];  // needed until the next inspection of each level
        int step, next;
        bool covers(const Label& other) const {
            for (int level = 0; level < N; level++)
                if (km[level] > other.km[level] || clock[level] > other.clock[level]) return false;
            return true;
        }
        bool within(const Limits& left) const {
            for (int level = 0; level < N; level++)
                if (clock[level] != NO_NEED && (km[level] > left.km[level] || clock[level] > left.clock[level]))
                    return false;
            return true;
        }
    };

    bool hopeful = false;  // thinning may only overrate a path, so that the result is still a bound
    std::vector<Label> labels, best, offered, merged;
    std::vector<std::pair<int, int>> ranges;  // by stop, its labels from the cheapest up

    Span<Label> at(int stop) const { return {labels.data() + ranges[stop].first, labels.data() + ranges[stop].second}; }

    // Sweeps stops [first, last). With `most` labels a stop it may miss the best path, and proves nothing.
    void run(Model& model, const View& view, const std::vector<double>& reduced, int first, int last, size_t most) {
        Label end{0, {}, {}, NONE, NONE};
        std::fill_n(end.clock, N, NO_NEED);
        labels.assign(1, end), ranges.resize(view.stops.size()), ranges[0] = {0, 1};
        double work = 0;
        for (int stop = first; stop < last; stop++) {
            best.clear();
            for (int step = view.steps.starts[stop]; step < view.steps.starts[stop + 1]; step++) {
                if (reduced[step] == INF) continue;
                extend(model, view, view.stops[stop], step, reduced[step]);
                work += 4 + 2 * offered.size() + best.size();
                merge();
            }
            if (best.size() > most) thin(most);
            ranges[stop] = {int(labels.size()), int(labels.size() + best.size())};
            labels.insert(labels.end(), best.begin(), best.end());
        }
        model.meter.work += work;
    }

    int cheapest(int stop, const Limits& left) const {
        for (const Label& label : at(stop))
            if (label.within(left)) return int(&label - labels.data());
        return NONE;
    }

    void trace(const View& view, int label, std::vector<int>& arcs) const {
        for (; labels[label].step != NONE; label = labels[label].next) arcs.push_back(view.arcs[labels[label].step]);
    }

private:
    void extend(const Model& model, const View& view, const View::Stop& stop, int index, double cost) {
        const View::Step& step = view.steps.items[index];
        offered.clear();
        for (const Label& after : at(step.head)) {
            Label label = after;
            label.cost += cost, label.step = index, label.next = int(&after - labels.data());
            if (step.level) {
                if (!inspect(model, stop, step, label)) continue;
            } else if (step.need != NO_NEED || label.clock[0] != NO_NEED) {
                label.km[0] += step.km;
                label.clock[0] = std::max(step.need, label.clock[0] + step.ticks);
                if (label.km[0] > stop.mostKm || label.clock[0] > stop.mostClock) continue;
                // What even the most worn unit has left here is no need at all.
                label.km[0] = std::max(label.km[0], stop.leastKm);
                label.clock[0] = std::max(label.clock[0], stop.leastClock);
                if (N > 1 && step.need != NO_NEED) moveHigher(model.arcs[step.arc], label);
            }
            if (!offered.empty() && offered.back().covers(label)) continue;
            offered.push_back(label);
            if (step.level && N == 1) break;
        }
    }

    static void moveHigher(const Arc& arc, Label& label) {
        for (int level = 1; level < N; level++)
            label.km[level] += arc.km, label.clock[level] = std::max(label.clock[level], arc.reach);
    }

    static bool inspect(const Model& model, const View::Stop& stop, const View::Step& step, Label& label) {
        const Limits& limits = model.limits[stop.type];
        for (int level = 0; level < std::min(N, step.level); level++) {
            int grant = level ? model.arcs[step.arc].reach + limits.clock[level] : step.grant;
            if (label.km[level] > limits.km[level] || label.clock[level] > grant) return false;
            label.km[level] = 0, label.clock[level] = NO_NEED;
        }
        return true;
    }

    void merge() {
        if (offered.empty()) return;
        if (best.empty()) return best.swap(offered);
        if (offered.front().cost >= best.back().cost) {
            bool useless = true;
            for (const Label& label : offered) useless &= best.back().covers(label);
            if (useless) return;
        }
        merged.clear();
        for (size_t a = 0, b = 0; a < best.size() || b < offered.size();) {
            bool old = b == offered.size() || (a < best.size() && best[a].cost <= offered[b].cost);
            const Label& label = old ? best[a++] : offered[b++];
            size_t kept = merged.size();
            while (kept && !merged[kept - 1].covers(label)) kept--;
            if (!kept) merged.push_back(label);
        }
        best.swap(merged);
    }

    // Keeps an even spread that includes the cheapest label and the most frugal.
    void thin(size_t most) {
        auto kept = [&](size_t at) { return at < most ? at * (best.size() - 1) / (most - 1) : best.size(); };
        for (size_t at = 0; at < most; at++) {
            Label label = best[kept(at)];
            for (size_t dropped = kept(at) + 1; hopeful && dropped < kept(at + 1); dropped++)
                for (int level = 0; level < N; level++) {
                    label.km[level] = std::min(label.km[level], best[dropped].km[level]);
                    label.clock[level] = std::min(label.clock[level], best[dropped].clock[level]);
                }
            best[at] = label;
        }
        best.resize(most);
    }
};

struct Pricing {
    static constexpr size_t ALL = 1 << 30, FEW = 8, HIGHER_LEVEL_LABELS = 16;
    Sweep<1> routine;
    Sweep<LEVELS> higher;
    std::vector<double> reduced;  // by step
    std::vector<int> arcs;
    const std::vector<std::vector<Column>>* inUse = nullptr;  // by block, while a relaxation is being priced

    void reduce(Model& model, const View& view, const std::vector<double>& prices) {
        reduced = view.costs;
        for (size_t step = 0; step < reduced.size(); step++)
            for (const Entry& entry : view.entries[int(step)]) reduced[step] += entry.share * prices[entry.row];
        model.meter.work += reduced.size() + view.entries.items.size();
    }

    // Calls `found(block, cost, best, trace)` with each block's cheapest path, and with other ways out of its depot.
    // `trace()` gives the arcs. With `ideal`, a path may pass a higher level's limit where it would else be missed.
    template <class Found>
    void run(Model& model, const View& view, const std::vector<int>& blocks, const std::vector<double>& prices,
             bool ideal, size_t most, Found found) {
        reduce(model, view, prices);
        std::vector<int> due, others;
        for (int index : blocks)
            if (view.start(model.blocks[index]) != NONE)
                (model.blocks[index].dueHigher ? due : others).push_back(index);
        higher.hopeful = ideal && most == ALL;
        serve(higher, model, view, due, prices, HIGHER_LEVEL_LABELS, found);
        serve(routine, model, view, others, prices, most, found);
    }

    // Sweeps with the block's own costs, and leaves them in `reduced` while `use` runs.
    template <int N, class Use>
    void sweepFor(Sweep<N>& sweep, Model& model, const View& view, int index, const std::vector<double>& prices,
                  size_t most, Use use) {
        const Block& block = model.blocks[index];
        std::vector<std::pair<int, double>> before;
        for (const Extra& extra : block.extras) {
            int step = view.stepOf[extra.arc];
            if (step == NONE) continue;
            before.push_back({step, reduced[step]});
            reduced[step] += extra.cost + (extra.row == NONE ? 0 : extra.share * prices[extra.row]);
        }
        sweep.run(model, view, reduced, view.firstOfType(block.type), view.start(block) + 1, most);
        use();
        for (size_t at = before.size(); at--;) reduced[before[at].first] = before[at].second;
    }

private:
    template <int N, class Found>
    void serve(Sweep<N>& sweep, Model& model, const View& view, const std::vector<int>& blocks,
               const std::vector<double>& prices, size_t most, Found found) {
        auto readAll = [&](int index) {
            read(sweep, model, view, index, found);
            if (N == 1) graft(model, view, index, found);
        };
        std::vector<int> together;
        for (int index : blocks) {
            if (model.blocks[index].extras.empty())
                together.push_back(index);
            else if (!model.meter.halted())
                sweepFor(sweep, model, view, index, prices, most, [&] { readAll(index); });
        }
        if (together.empty()) return;
        int lowestType = int(model.limits.size()), last = 0;
        for (int index : together)
            lowestType = std::min(lowestType, model.blocks[index].type),
            last = std::max(last, view.start(model.blocks[index]));
        sweep.run(model, view, reduced, view.firstOfType(lowestType), last + 1, most);
        for (int index : together) readAll(index);
        if (N > 1) return;
        std::stable_sort(together.begin(), together.end(),
                         [&](int a, int b) { return model.blocks[a].node < model.blocks[b].node; });
        for (size_t first = 0, next = 0; first < together.size(); first = next) {
            while (next < together.size() && model.blocks[together[next]].node == model.blocks[together[first]].node)
                next++;
            spread(model, view, {together.data() + first, together.data() + next}, found);
        }
    }

    template <int N, class Found>
    void read(const Sweep<N>& sweep, Model& model, const View& view, int index, Found found) {
        int label = sweep.cheapest(view.start(model.blocks[index]), model.blocks[index].left);
        if (label == NONE) return;
        found(index, sweep.labels[label].cost, true, [&]() -> const std::vector<int>& {
            arcs.clear(), sweep.trace(view, label, arcs);
            return arcs;
        });
    }

    // The units of one depot would all take the same best path. This deals the next best departures out among them.
    template <class Found>
    void spread(Model& model, const View& view, Span<int> blocks, Found found) {
        std::vector<int> takers;
        for (int index : blocks) takers.insert(takers.end(), std::min(model.blocks[index].count, 200), index);
        if (takers.size() < 3) return;
        struct Wait {
            int stop, arc, before;
            double cost;
        };
        struct Exit {
            double least;
            int step, wait;
        };
        std::vector<Wait> waits{{view.start(model.blocks[takers[0]]), NONE, NONE, 0}};
        std::vector<Exit> exits;
        for (int at = 0; at < int(waits.size()); at++)
            for (int step = view.steps.starts[waits[at].stop]; step < view.steps.starts[waits[at].stop + 1]; step++) {
                const View::Step& own = view.steps.items[step];
                double cost = waits[at].cost + reduced[step];
                if (own.need == NO_NEED && !own.level && !own.ticks && own.head && waits.size() < view.stops.size())
                    waits.push_back({own.head, own.arc, at, cost});
                else if (own.need != NO_NEED && !routine.at(own.head).empty())
                    exits.push_back({cost + routine.at(own.head).begin()->cost, step, at});
            }
        model.meter.work += 4.0 * (exits.size() + waits.size());
        size_t dealt = std::min(exits.size(), takers.size());
        std::partial_sort(exits.begin(), exits.begin() + dealt, exits.end(), [](auto& a, auto& b) {
            return std::tie(a.least, a.step, a.wait) < std::tie(b.least, b.step, b.wait);
        });
        model.random.shuffle(takers);
        for (size_t at = 0; at < dealt; at++) {
            const Exit& exit = exits[at];
            const View::Step& step = view.steps.items[exit.step];
            Limits left = model.blocks[takers[at]].left;
            if (!view.take(model, step, left)) continue;
            int label = routine.cheapest(step.head, left);
            if (label == NONE) continue;
            found(takers[at], waits[exit.wait].cost + reduced[exit.step] + routine.labels[label].cost, false,
                  [&]() -> const std::vector<int>& {
                      arcs.assign(1, step.arc);
                      for (int wait = exit.wait; wait > 0; wait = waits[wait].before) arcs.push_back(waits[wait].arc);
                      std::reverse(arcs.begin(), arcs.end());
                      routine.trace(view, label, arcs);
                      return arcs;
                  });
        }
    }

    // Long rosters have little in common, so weight moves slowly among them. This offers the start of a path in
    // use with the best way on from there, which differs from it only in part.
    template <class Found>
    void graft(Model& model, const View& view, int index, Found found) {
        if (!inUse || (*inUse)[index].empty()) return;
        const auto& own = (*inUse)[index];
        for (int tries = std::min(int(own.size()), 2 * model.blocks[index].count); tries--;) {
            const Path& path = *own[model.random.below(own.size())].path;
            if (path.trains < Path::LONG) continue;
            Limits left = model.blocks[index].left;
            size_t length = 0;
            double cost = 0;
            int stop = NONE;
            for (int trains = 1 + model.random.below(path.trains - 1); trains; length++) {
                int step = view.stepOf[path.trail[length]];
                if (step == NONE || !view.take(model, view.steps.items[step], left)) {
                    stop = NONE;
                    break;
                }
                cost += reduced[step], stop = view.steps.items[step].head,
                                       trains -= model.arcs[path.trail[length]].kind == TRAIN;
            }
            model.meter.work += 4.0 * length;
            int label = stop == NONE ? NONE : routine.cheapest(stop, left);
            if (label == NONE) continue;
            found(index, cost + routine.labels[label].cost, false, [&]() -> const std::vector<int>& {
                arcs.assign(path.trail.begin(), path.trail.begin() + length);
                routine.trace(view, label, arcs);
                return arcs;
            });
        }
    }
};
