// The best path of a unit with costs of its own, such as a reward for keeping its trains. A sweep for each such
// unit would be slow. This searches forwards, guided by the common sweep less the rewards that still lie ahead.
// It also keeps the path within the block's tightest budgets, which the sweep leaves to their rows' prices.
#pragma once

#include <functional>
#include <queue>

#include "sweep.hpp"

class AStar {
public:
    enum Result { FOUND, NOTHING_CHEAPER, GAVE_UP };
    double least = INF;  // no path costs less, and the one found costs this
    double work = 0;

    // `own` has the steps whose cost in `reduced` is not what it was in the sweep, each with the difference.
    Result run(const Model& model, const View& view, const Sweep<1>& sweep, const std::vector<double>& reduced,
               const Block& block, const std::vector<std::pair<int, double>>& own, double toBeat, size_t mostStates) {
        sumRewards(own), readBudgets(model, view, block);
        for (const State& state : states) firstAt[state.stop] = NONE;
        firstAt.resize(view.stops.size(), NONE);
        states.clear(), open = {};
        least = toBeat, ampleClock = model.ampleClock;
        offer(view, sweep, {0, view.start(block), routineLeft(block), NONE, NONE, NONE, NONE, wholeBudgets});
        while (!open.empty()) {
            const int index = -open.top().second;
            const State state = states[index];
            if (view.steps.starts[state.stop + 1] <= lastOwnStep) {  // from here on, the sweep is exact
                least = -open.top().first, goal = index;
                return FOUND;
            }
            if (states.size() > mostStates) {
                least = -open.top().first;
                return GAVE_UP;
            }
            open.pop();
            for (int step = view.steps.starts[state.stop]; step < view.steps.starts[state.stop + 1]; step++) {
                Left left = state.left;
                Budgets budgets = state.budgets;
                if (!view.take(model, view.steps.items[step], left) || !spend(step, budgets)) continue;
                const int head = view.steps.items[step].head;
                offer(view, sweep, {state.cost + reduced[step], head, left, step, index, NONE, NONE, budgets});
            }
        }
        return NOTHING_CHEAPER;
    }

    void trace(const View& view, const Sweep<1>& sweep, std::vector<int>& arcs) const {
        for (int at = goal; states[at].step != NONE; at = states[at].before) arcs.push_back(view.arcs[states[at].step]);
        std::reverse(arcs.begin(), arcs.end());
        sweep.trace(view, states[goal].label, arcs);
    }

private:
    static constexpr int BUDGETS = 2;
    using Budgets = std::array<float, BUDGETS>;

    struct State {
        double cost;
        int stop;
        Left left;
        int step, before;  // how it came here
        int label;         // the sweep's way on
        int sibling;       // another state at the same stop
        Budgets budgets;   // what is left of them
    };

    std::vector<State> states;
    std::vector<int> firstAt;                          // by stop
    std::priority_queue<std::pair<double, int>> open;  // the estimate and the state, both negated
    std::vector<std::pair<int, double>> rewards;       // by step, the sum over it and all later in time
    int ampleClock = 0;
    int lastOwnStep = 0, goal = NONE;  // steps are numbered from the plan's end

    Budgets wholeBudgets{};
    std::vector<Budgets> shares;          // by step; empty for a block without budgets
    std::array<int, BUDGETS> lastShare{};  // the latest step that takes from each

    void readBudgets(const Model& model, const View& view, const Block& block) {
        shares.assign(block.budgets.empty() ? 0 : view.arcs.size(), Budgets{});
        wholeBudgets = {}, lastShare.fill(std::numeric_limits<int>::max());
        for (int at = 0; at < std::min(BUDGETS, int(block.budgets.size())); at++) {
            wholeBudgets[at] = float(model.rows[block.budgets[at]].high);
            for (const Extra& extra : block.extras)
                if (int step = view.stepOf[extra.arc]; extra.row == block.budgets[at] && step != NONE)
                    shares[step][at] += float(extra.share), lastShare[at] = std::min(lastShare[at], step);
        }
    }

    // Once nothing more can be taken from a budget, what is left of it no longer tells states apart.
    bool spend(int step, Budgets& budgets) const {
        for (int at = 0; at < BUDGETS && !shares.empty(); at++) {
            if ((budgets[at] -= shares[step][at]) < -1e-4f) return false;
            if (step <= lastShare[at]) budgets[at] = 0;
        }
        return true;
    }

    static bool hasAsMuch(const Budgets& one, const Budgets& other) {
        return std::equal(one.begin(), one.end(), other.begin(), std::greater_equal<float>());
    }

    void sumRewards(const std::vector<std::pair<int, double>>& own) {
        rewards.clear(), lastOwnStep = std::numeric_limits<int>::max();
        for (auto [step, difference] : own) {
            lastOwnStep = std::min(lastOwnStep, step);
            if (difference < 0) rewards.push_back({step, -difference});
        }
        std::sort(rewards.begin(), rewards.end());
        for (size_t at = 1; at < rewards.size(); at++) rewards[at].second += rewards[at - 1].second;
        work += 2.0 * own.size();
    }

    double rewardsAhead(const View& view, int stop) const {
        const int end = view.steps.starts[stop + 1];
        auto after = std::partition_point(rewards.begin(), rewards.end(), [&](auto& own) { return own.first < end; });
        return after == rewards.begin() ? 0 : (after - 1)->second;
    }

    void offer(const View& view, const Sweep<1>& sweep, State state) {
        work += 4;
        state.label = sweep.cheapest(state.stop, state.left);
        if (state.label == NONE) return;
        const double estimate = state.cost + sweep.labels[state.label].cost - rewardsAhead(view, state.stop);
        if (estimate >= least) return;
        for (int at = firstAt[state.stop]; at != NONE; at = states[at].sibling) {
            const State& other = states[at];
            work += 1;
            if (other.cost <= state.cost + 1e-9 && other.left.km >= state.left.km &&
                other.left.clock >= std::min(state.left.clock, ampleClock) &&
                hasAsMuch(other.budgets, state.budgets))
                return;
        }
        state.sibling = std::exchange(firstAt[state.stop], int(states.size()));
        open.push({-estimate, -int(states.size())});
        states.push_back(state), work += 12;
    }
};
