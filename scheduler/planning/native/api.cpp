// The functions that engine.py calls.
#include "api.hpp"

#include <set>

#include "load.hpp"
#include "shortlist.hpp"
#include "slicing.hpp"
#include "staffing.hpp"
#include "tree.hpp"

struct Engine {
    Model model;
    Pricing pricing;
    Bound bound;
    Search search;
    Tree tree;
    Slicing slicing{model, pricing, bound, search};
    std::vector<PathPtr> listed;  // the paths that engine_take chooses from
    // What the arrays handed out point into.
    std::vector<double> numbers;
    std::vector<PathOutput> paths;
    std::vector<PoolRow> poolRows;

    explicit Engine(const Input& input)
        : model(load(input)),
          bound(model, pricing),
          search(model, pricing, bound),
          tree(model, pricing, bound, search) {}

    // It shares nothing with the other, so that each can run on a thread of its own. Branches are not copied.
    Engine(const Engine& other, uint64_t seed)
        : model(other.model),
          bound(model, pricing, other.bound),
          search(model, pricing, bound),
          tree(model, pricing, bound, search) {
        model.random.state = seed, model.threads = std::make_shared<Threads>();
        search.adoptPlan(other.search);
    }
};

namespace {

thread_local std::string lastError;

template <class Call>
Outcome guarded(Call call) {
    try {
        call();
        return DONE;
    } catch (const std::bad_alloc&) {
        return OUT_OF_MEMORY;
    } catch (const std::exception& error) {
        lastError = error.what();
        return FAILED;
    }
}

template <class Item>
Array<Item> arrayOf(const std::vector<Item>& items) {
    return {items.data(), int64_t(items.size())};
}

Array<PathOutput> handOut(Engine& engine, const std::vector<PathPtr>& paths) {
    engine.paths.clear();
    for (const PathPtr& path : paths) {
        path->catchUp(engine.model);
        engine.paths.push_back({path->block, path->cost, arrayOf(path->arcs), arrayOf(path->entries)});
    }
    return arrayOf(engine.paths);
}

// The relaxation's paths that a plan could use.
void addPathsInUse(Engine& engine, std::vector<PathPtr>& paths) {
    Decided open(engine.model);
    for (const auto& own : engine.bound.relaxation.columns)
        for (const Column& column : own) {
            column.path->catchUp(engine.model);
            if (!engine.model.blocks[column.path->block].dueHigher && open.allows(engine.model, *column.path))
                paths.push_back(column.path);
        }
}

}  // namespace

const char* core_error() { return lastError.c_str(); }

Outcome engine_new(const Input* input, Engine** engine) {
    return guarded([&] { *engine = new Engine(*input); });
}

Outcome engine_copy(const Engine* engine, Engine** copy, uint64_t seed) {
    return guarded([&] { *copy = new Engine(*engine, seed); });
}

Outcome engine_adopt(Engine* engine, Engine* other) {
    return guarded([&] {
        engine->search.adoptMoves(other->search);
        engine->search.adoptPlan(other->search);
    });
}

Outcome engine_use_cores(Engine* engine, int32_t cores) {
    return guarded([&] { engine->model.threads->cores = cores; });
}

Outcome engine_free(Engine* engine) {
    return guarded([&] { delete engine; });
}

Outcome engine_status(Engine* engine, Status* status) {
    return guarded([&] {
        const Ascent& ascent = engine->bound.ascent;
        *status = {engine->bound.best,    ascent.estimate,          ascent.residual,
                   engine->search.cost(), engine->model.meter.work, engine->search.plan().uncovered(engine->model)};
    });
}

Outcome engine_price(Engine* engine, const Array<double>* prices, Array<double>* least) {
    return guarded([&] {
        engine->numbers = engine->bound.cheapestPaths(vectorOf(*prices));
        *least = arrayOf(engine->numbers);
    });
}

Outcome engine_relax(Engine* engine) {
    return guarded([&] { engine->bound.improve(); });
}

Outcome engine_restart(Engine* engine, const Array<double>* prices) {
    return guarded([&] { engine->bound.restart(vectorOf(*prices), engine->search.plan().paths); });
}

Outcome engine_dive(Engine* engine, const Pace* pace) {
    return guarded([&] { engine->search.diveFromTheTop(*pace); });
}

Outcome engine_list_along(Engine* engine, const Array<int32_t>* flows, double work, int32_t* drafted) {
    return guarded([&] {
        Staffing staffing(engine->model, engine->pricing, engine->bound);
        staffing.run(vectorOf(*flows), work);
        for (auto* paths : {&staffing.draft, &staffing.others})
            eraseIf(*paths, [](const PathPtr& path) { return path->arcs.empty(); });
        engine->listed = staffing.draft, *drafted = int32_t(staffing.draft.size());
        engine->listed.insert(engine->listed.end(), staffing.others.begin(), staffing.others.end());
    });
}

Outcome engine_count_uncovered(Engine* engine) {
    return guarded([&] { engine->bound.countUncovered(); });
}

Outcome engine_improve(Engine* engine, double work, double goodEnough) {
    return guarded([&] { engine->search.improve(work, goodEnough); });
}

Outcome engine_cap(Engine* engine, int32_t row, double most) {
    return guarded([&] {
        ASSERT(row == NONE || isIn(row, engine->model.rows));
        engine->slicing.hold({row, most});
    });
}

Outcome engine_roll(Engine* engine, bool wearMatters) {
    return guarded([&] { engine->slicing.roll(wearMatters); });
}

Outcome engine_slice(Engine* engine, double work, double goodEnough, double* score) {
    return guarded([&] { engine->slicing.improve(work, goodEnough), *score = engine->slicing.score; });
}

Outcome engine_follow(Engine* engine, int32_t since, int32_t until, const Array<int32_t>* barred) {
    return guarded([&] {
        for (int option : itemsOf(*barred)) ASSERT(isIn(option, engine->model.options));
        engine->slicing.follow({since, until}, vectorOf(*barred));
    });
}

Outcome engine_branch(Engine* engine, double goodEnough, bool* split, double* bound) {
    return guarded([&] {
        *split = engine->tree.grow(goodEnough);
        *bound = engine->tree.least();
    });
}

Outcome engine_plan(Engine* engine, bool ofSlices, Array<PathOutput>* paths) {
    return guarded([&] {
        *paths = handOut(*engine, (ofSlices ? engine->slicing.ownPlan() : engine->search.plan()).paths);
    });
}

Outcome engine_excesses(Engine* engine, Array<double>* excesses) {
    return guarded([&] {
        engine->numbers = Shortlist(engine->model, engine->bound).excesses();
        *excesses = arrayOf(engine->numbers);
    });
}

Outcome engine_shortlist(Engine* engine, double gap, int32_t most, bool* whole) {
    return guarded([&] {
        std::vector<PathPtr> found;
        *whole = Shortlist(engine->model, engine->bound).paths(gap, size_t(most), found);
        if (!*whole) {
            if (found.size() >= size_t(most)) found.clear();
            addPathsInUse(*engine, found);
        }
        const auto& plan = engine->search.plan().paths;
        found.insert(found.end(), plan.begin(), plan.end());
        std::set<std::pair<int, uint64_t>> seen;
        engine->listed.clear();
        for (const PathPtr& path : found)
            if (!path->arcs.empty() && seen.insert({path->block, path->hash}).second) engine->listed.push_back(path);
    });
}

Outcome engine_listed(Engine* engine, Array<PathOutput>* paths) {
    return guarded([&] { *paths = handOut(*engine, engine->listed); });
}

Outcome engine_take(Engine* engine, const Array<int32_t>* listed, bool* fits) {
    return guarded([&] {
        Decided decided(engine->model);
        for (int index : vectorOf(*listed)) decided.add(engine->model, engine->listed.at(index));
        size_t rows = engine->model.rows.size();
        engine->search.consider(decided, true);
        *fits = engine->model.rows.size() == rows;
    });
}

Outcome engine_pool_rows(Engine* engine, Array<PoolRow>* rows) {
    return guarded([&] {
        const Model& model = engine->model;
        engine->poolRows.clear();
        for (size_t index = 0; index < model.pools.size(); index++) {
            const Pool& pool = model.pools[index];
            for (size_t at = 0; at < pool.rows.size(); at++)
                engine->poolRows.push_back(
                    {pool.rows[at], int(index), pool.times[at], int(model.rows[pool.rows[at]].high)});
        }
        *rows = arrayOf(engine->poolRows);
    });
}
