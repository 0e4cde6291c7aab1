// The functions that engine.py calls. Lists go back as runs of numbers in `Engine::answer`.
#include <set>

#include "load.hpp"
#include "shortlist.hpp"
#include "tree.hpp"

#ifdef _WIN32
#define EXPORT extern "C" __declspec(dllexport)
#else
#define EXPORT extern "C" __attribute__((visibility("default")))
#endif

static Model& loaded(const Input& input, Model& model) { return load(input, model), model; }

struct Engine {
    Model model;
    Pricing pricing;
    Bound bound;
    Search search;
    Tree tree;
    std::vector<PathPtr> listed;  // the paths that engine_take chooses from
    std::vector<double> answer;

    explicit Engine(const Input& input)
        : bound(loaded(input, model), pricing), search(model, pricing, bound), tree(model, pricing, bound, search) {}

    void say(std::initializer_list<double> numbers) { answer.insert(answer.end(), numbers); }

    void sayPaths(const std::vector<PathPtr>& paths) {
        for (auto& path : paths) {
            path->catchUp(model);
            say({double(path->block), path->cost, double(path->arcs.size()), double(path->entries.size())});
            answer.insert(answer.end(), path->arcs.begin(), path->arcs.end());
            for (const Entry& entry : path->entries) say({double(entry.row), entry.share});
        }
    }
};

using Call = void(Engine&, const double*, int64_t);

// Reports: bound, estimate of the relaxation, its unrest, the best plan's cost and uncovered trains, work done.
static void status(Engine& e, const double*, int64_t) {
    e.say({e.bound.best, e.bound.ascent.estimate, e.bound.ascent.unrest, e.search.cost(),
           double(e.search.plan().uncovered(e.model)), e.model.meter.work});
}
static void relax(Engine& e, const double*, int64_t) { e.bound.improve(); }

// Takes a price for each row.
static void restart(Engine& e, const double* given, int64_t count) {
    e.bound.restart({given, given + count}, e.search.plan().paths);
}

// Takes the share of decisions a step, the noise, the rounds a step, and then options to hold fixed.
static void dive(Engine& e, const double* given, int64_t count) {
    e.search.diveFromTheTop({given[0], int(given[2]), given[1], INF}, std::vector<int>(given + 3, given + count));
}

// Takes an arc and its units, pair by pair.
static void follow(Engine& e, const double* given, int64_t count) {
    std::vector<int> flows(e.model.arcs.size());
    for (int64_t at = 0; at < count; at += 2) flows[size_t(given[at])] = int(given[at + 1]);
    e.search.follow(flows);
}

// Takes the work to spend and a cost that is good enough.
static void improve(Engine& e, const double* given, int64_t) {
    double until = e.model.meter.work + given[0];
    while (e.model.meter.work < until && e.search.cost() > given[1] && !e.model.meter.halted() &&
           e.search.improveOnce()) {
    }
}

// Takes a bound that is good enough. Reports whether a branch was split, and the bound over all branches.
static void branch(Engine& e, const double* given, int64_t) {
    bool split = e.tree.grow(given[0]);
    e.say({double(split), e.tree.least()});
}
static void plan(Engine& e, const double*, int64_t) { e.sayPaths(e.search.plan().paths); }
static void excesses(Engine& e, const double*, int64_t) {
    e.answer = Shortlist(e.model, e.pricing, e.bound).excesses();
}

// Takes the gap and the most paths. Reports whether the list is whole; if not, the paths in use fill it up.
static void shortlist(Engine& e, const double* given, int64_t) {
    std::vector<PathPtr> found;
    bool whole = Shortlist(e.model, e.pricing, e.bound).paths(given[0], size_t(given[1]), found);
    if (!whole) {
        if (found.size() >= size_t(given[1])) found.clear();
        Decided open(e.model);
        for (auto& own : e.bound.relaxation.columns)
            for (const Column& column : own)
                if (column.path->catchUp(e.model),
                    !e.model.blocks[column.path->block].dueHigher && open.allows(e.model, *column.path))
                    found.push_back(column.path);
    }
    found.insert(found.end(), e.search.plan().paths.begin(), e.search.plan().paths.end());
    std::set<std::pair<int, uint64_t>> seen;
    e.listed.clear();
    for (auto& path : found)
        if (!path->arcs.empty() && seen.insert({path->block, path->hash}).second) e.listed.push_back(path);
    e.say({double(whole)});
}
static void listed(Engine& e, const double*, int64_t) { e.sayPaths(e.listed); }

// Takes the listed path of each unit. Reports whether they overflow a pool at a minute that had no row.
static void take(Engine& e, const double* given, int64_t count) {
    Decided decided(e.model);
    for (int64_t at = 0; at < count; at++) decided.add(e.model, e.listed[size_t(given[at])]);
    size_t rows = e.model.rows.size();
    e.search.consider(decided, true);
    e.say({double(e.model.rows.size() > rows)});
}

// Reports row, pool, minute and room for each row that a pool has gained.
static void poolRows(Engine& e, const double*, int64_t) {
    for (size_t index = 0; index < e.model.pools.size(); index++) {
        const Pool& pool = e.model.pools[index];
        for (size_t at = 0; at < pool.rows.size(); at++)
            e.say({double(pool.rows[at]), double(index), double(pool.times[at]), e.model.rows[pool.rows[at]].high});
    }
}

static Call* const CALLS[] = {status, relax,    restart,   dive,   follow, improve, branch,
                              plan,   excesses, shortlist, listed, take,   poolRows};

// No exception may cross into Python; running out of memory is the only one to expect.
EXPORT Engine* engine_new(const Input* input) try { return new Engine(*input); } catch (const std::exception&) {
    return nullptr;
}
EXPORT void engine_free(Engine* engine) { delete engine; }
EXPORT const double* engine_answer(Engine* engine) { return engine->answer.data(); }

EXPORT int64_t engine_call(Engine* engine, int64_t call, const double* given, int64_t count) try {
    engine->answer.clear();
    CALLS[call](*engine, given, count);
    return int64_t(engine->answer.size());
} catch (const std::exception&) {
    return -1;
}
