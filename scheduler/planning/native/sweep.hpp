// Labelling for the shortest path with resource limits. One sweep from the end of the plan to its start finds, at each
// stop, every way on that is cheapest for some state of wear. All units of a type then read their best path from the
// same sweep.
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

    bool optimistic = false;  // thinning may only overrate a path, so that the result is still a bound
    std::vector<Label> labels, best, offered, merged;
    std::vector<std::pair<int, int>> ranges;  // by stop, its labels from the cheapest up

    Span<Label> at(int stop) const { return {labels.data() + ranges[stop].first, labels.data() + ranges[stop].second}; }

    // Sweeps stops [first, last). With `most` labels a stop it may miss the best path, and proves nothing.
    // Returns the work done.
    double run(const Model& model, const View& view, const std::vector<double>& reduced, int first, int last,
               size_t most) {
        Label end{0, {}, {}, NONE, NONE};
        std::fill_n(end.clock, N, NO_NEED);
        labels.assign(1, end), ranges.resize(view.stops.size()), ranges[0] = {0, 1};
        double work = 0;
        for (int stop = first; stop < last; stop++) {
            const View::Stop& here = view.stops[stop];
            double enough = INF;  // the cost of a way on that every unit here can take
            best.clear();
            for (int step = view.steps.starts[stop]; step < view.steps.starts[stop + 1]; step++) {
                const Span<Label> after = at(view.steps.items[step].head);
                work += 3;
                if (after.empty() || after.begin()->cost + reduced[step] >= enough) continue;
                extend(model, view, here, step, reduced[step], enough);
                work += 3 + 2 * offered.size() + best.size();
                merge(here);
                if (!best.empty() && suitsAll(best.back(), here)) enough = best.back().cost;
            }
            if (best.size() > most) thin(most);
            ranges[stop] = {int(labels.size()), int(labels.size() + best.size())};
            labels.insert(labels.end(), best.begin(), best.end());
        }
        return work;
    }

    int cheapest(int stop, const Limits& left) const {
        for (const Label& label : at(stop))
            if (label.within(left)) return int(&label - labels.data());
        return NONE;
    }

    int cheapest(int stop, Left left) const { return cheapest(stop, Limits{{left.km}, {left.clock}}); }

    void trace(const View& view, int label, std::vector<int>& arcs) const {
        for (; labels[label].step != NONE; label = labels[label].next) arcs.push_back(view.arcs[labels[label].step]);
    }

private:
    static bool suitsAll(const Label& label, const View::Stop& stop) {
        const Left need{label.km[0], label.clock[0]};
        return N == 1 && (need.clock == NO_NEED || Left{stop.leastKm, stop.leastClock}.covers(need));
    }

    void extend(const Model& model, const View& view, const View::Stop& stop, int index, double cost, double enough) {
        const View::Step& step = view.steps.items[index];
        offered.clear();
        for (const Label& after : at(step.head)) {
            if (after.cost + cost >= enough) break;
            Label label = after;
            label.cost += cost, label.step = index, label.next = int(&after - labels.data());
            if (step.level) {
                if (!inspect(model, stop, step, label)) continue;
            } else if (step.need != NO_NEED || label.clock[0] != NO_NEED) {
                label.km[0] = std::max(label.km[0], step.inHand) + step.km;
                label.clock[0] = std::max(step.need, label.clock[0] + step.ticks);
                if (label.km[0] > stop.mostKm || label.clock[0] > stop.mostClock) continue;
                // What even the most worn unit has left here is no need at all.
                label.km[0] = std::max(label.km[0], stop.leastKm);
                label.clock[0] = std::max(label.clock[0], stop.leastClock);
                if (N > 1 && step.need != NO_NEED) moveHigher(model.arcs[step.arc], label);
            }
            if (!offered.empty() && offered.back().covers(label)) continue;
            offered.push_back(label);
            if (suitsAll(label, stop)) break;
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

    void merge(const View::Stop& stop) {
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
            if (kept) continue;
            merged.push_back(label);
            if (suitsAll(label, stop)) break;
        }
        best.swap(merged);
    }

    // Keeps an even spread that includes the cheapest label and the most frugal.
    void thin(size_t most) {
        ASSERT(most >= 2);
        auto kept = [&](size_t at) { return at < most ? at * (best.size() - 1) / (most - 1) : best.size(); };
        for (size_t at = 0; at < most; at++) {
            Label label = best[kept(at)];
            for (size_t dropped = kept(at) + 1; optimistic && dropped < kept(at + 1); dropped++)
                for (int level = 0; level < N; level++) {
                    label.km[level] = std::min(label.km[level], best[dropped].km[level]);
                    label.clock[level] = std::min(label.clock[level], best[dropped].clock[level]);
                }
            best[at] = label;
        }
        best.resize(most);
    }
};
