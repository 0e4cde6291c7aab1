// The C interface of the search core. abi.py declares the same structs and functions for ctypes, and a test has the
// compiler compare the two. network/graph.py, limits.py and occupancy.py say what the fields mean.
#pragma once

#include <cstdint>

constexpr int LEVELS = 5;  // of inspection

// Items that belong to the other side. What an engine hands out lasts until the next call to it.
template <class Item>
struct Array {
    const Item* items;
    int64_t count;
};

struct Node {
    int32_t type, time;
};
struct Arc {
    int32_t tail, head, kind, reach, km, inHand, level, option[2], use, ticks, need, grant;
};
struct Option {
    int32_t slot, units;
};
struct Limits {
    int32_t km[LEVELS], clock[LEVELS];
};
struct Entry {
    int32_t row;
    float share;
};
struct Hold {
    int32_t pool, since, until, size;
};

struct RowInput {
    double low, high, under, over, whole, priority;
};
struct BlockInput {
    int32_t node, type, count, dueHigher, barred;
    Limits left;
};
struct EntryInput {
    int32_t arc;
    Entry entry;
};
struct HoldInput {
    int32_t arc;  // NONE for a frozen activity
    Hold hold;
};
struct ExtraInput {
    int32_t block, arc, row;
    double cost, share;
};
struct BarInput {
    int32_t list, arc;
};

struct Input {
    Array<Node> nodes;
    Array<Arc> arcs;
    Array<double> costs;  // by arc
    Array<Option> options;
    Array<Limits> limits;  // by type
    Array<BlockInput> blocks;
    Array<RowInput> rows;
    Array<EntryInput> entries;
    Array<ExtraInput> extras;
    Array<BarInput> bars;
    Array<int32_t> capacities;  // by pool
    Array<HoldInput> holds;
    double constant, hardPrice, scale;
    int32_t slots, barredLists;
    uint64_t seed;
    const volatile int* halt;  // another thread sets it to end the call in progress
};

struct Status {
    double bound, estimate, residual, cost, work;
    int32_t uncovered;
};
struct Pace {
    double batch;     // the share of the doubtful decisions that a dive takes in one step
    double noise;     // blurs the order of decisions, so that dives differ
    double patience;  // the work that it may spend on steps that it takes back, as a multiple of the rest
    int32_t rounds;   // the most that the relaxation gets between two steps
    double work;      // after which it gives up
};
struct PathOutput {
    int32_t block;
    double cost;
    Array<int32_t> arcs;
    Array<Entry> entries;
};
struct PoolRow {
    int32_t row, pool, minute, room;
};

struct Engine;

#ifdef _WIN32
#define EXPORT extern "C" __declspec(dllexport)
#else
#define EXPORT extern "C" __attribute__((visibility("default")))
#endif

// No exception crosses into the caller: each call returns one of these, and core_error() describes the last failure.
enum Outcome : int32_t { DONE, OUT_OF_MEMORY, FAILED };
EXPORT const char* core_error();

// engine.py documents each call.
EXPORT Outcome engine_new(const Input* input, Engine** engine);
EXPORT Outcome engine_copy(const Engine* engine, Engine** copy, uint64_t seed);
EXPORT Outcome engine_adopt(Engine* engine, Engine* other);
EXPORT Outcome engine_use_cores(Engine* engine, int32_t cores);
EXPORT Outcome engine_free(Engine* engine);
EXPORT Outcome engine_status(Engine* engine, Status* status);
EXPORT Outcome engine_price(Engine* engine, const Array<double>* prices, Array<double>* least);
EXPORT Outcome engine_relax(Engine* engine);
EXPORT Outcome engine_restart(Engine* engine, const Array<double>* prices);
EXPORT Outcome engine_dive(Engine* engine, const Pace* pace);
EXPORT Outcome engine_list_along(Engine* engine, const Array<int32_t>* flows, double work, int32_t* drafted);
EXPORT Outcome engine_count_uncovered(Engine* engine);
EXPORT Outcome engine_improve(Engine* engine, double work, double goodEnough);
EXPORT Outcome engine_cap(Engine* engine, int32_t row, double most);
EXPORT Outcome engine_roll(Engine* engine, bool wearMatters);
EXPORT Outcome engine_slice(Engine* engine, double work, double goodEnough, double* score);
EXPORT Outcome engine_follow(Engine* engine, int32_t since, int32_t until, const Array<int32_t>* barred);
EXPORT Outcome engine_branch(Engine* engine, double goodEnough, bool* split, double* bound);
EXPORT Outcome engine_plan(Engine* engine, bool ofSlices, Array<PathOutput>* paths);
EXPORT Outcome engine_excesses(Engine* engine, Array<double>* excesses);
EXPORT Outcome engine_shortlist(Engine* engine, double gap, int32_t most, bool* whole);
EXPORT Outcome engine_listed(Engine* engine, Array<PathOutput>* paths);
EXPORT Outcome engine_take(Engine* engine, const Array<int32_t>* listed, bool* fits);
EXPORT Outcome engine_pool_rows(Engine* engine, Array<PoolRow>* rows);
