"""A first plan by insertion, and then ruin and recreate round the groups that have come off badly."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from random import Random

from scheduler.rules.shunting import Hold
from scheduler.yard.bound import Bounds
from scheduler.yard.draft import CLASH, MINUTE, MOVE, UNDONE, Draft
from scheduler.yard.itineraries import Attempt
from scheduler.yard.keeping import former_itinerary
from scheduler.yard.problem import Group, Itinerary, Problem
from scheduler.yard.taste import Mood

# How often a group is taken up without gain before it is let be, by what is wrong with it.
TRIES_FAILED, TRIES_MOVES, TRIES_CLASH, TRIES_LATE = 60, 12, 8, 2
LATE_MIN = 60  # for which its tasks may wait without that being worth a try
MOST_BLOCKERS, MOST_NEIGHBOURS = 6, 5
MOST_FLIPS = 10
LINGER_MIN = (0, 30, 240, 720)


class Search:
    def __init__(self, problem: Problem, seed: int, is_over: Callable[[], bool]) -> None:
        self.problem, self.is_over, self.chance = problem, is_over, Random(seed)
        self.draft = Draft(problem)
        self.bounds = Bounds(problem.yard)
        self.least = {group: self.bounds.of(group, group.chores) for group in problem.groups}
        self.kept: dict[Group, Itinerary] = {}
        self.empty = Draft(problem, self.draft.layout)
        self._alone: dict[Group, int] = {}
        self._tries: Counter[Group] = Counter()
        self._lingering: list[Group] = []

    def construct(self) -> None:
        """What the previous plan had stays if it can, and what a dispatcher placed comes first."""
        draft, groups = self.draft, sorted(self.problem.groups, key=_order)
        for group in groups:
            if itinerary := former_itinerary(draft, group):
                draft.book(group, itinerary)
                self.kept[group] = itinerary
        waiting = [group for group in groups if group not in self.kept]
        draft.reserve(call for group in waiting for call in group.calls)
        for group in waiting:
            self._insert(group, Mood(self.chance, patient=True))

    def improve(self) -> None:
        for group in self.troubled():
            if not self.is_over():
                self._recreate([group], noise=0)
        while not self.is_over() and (groups := [g for g in self.troubled() if self._tries[g] < self._patience(g)]):
            worst = max(map(self._patience, groups))
            group = self.chance.choices(groups, [8 if self._patience(g) == worst else 1 for g in groups])[0]
            gain = self._recreate(self._ruin(group), noise=self.chance.choice((5, 20, 60)))
            self._tries[group] = 0 if gain >= CLASH / 2 else self._tries[group] + 1
        for group in self._lingering:  # now that the others have their places, it leaves as soon as they let it
            self._recreate([group], noise=0)

    def troubled(self) -> list[Group]:
        return [group for group in self.problem.groups if self._patience(group)]

    def _patience(self, group: Group) -> int:
        score = self.draft.scores[group]
        if score.failures:
            return TRIES_FAILED
        if self.kept.get(group) is self.draft.itineraries[group]:
            return 0
        if score.others > self.problem.change_cost or (score.moves > self.least[group] and self._could_gain(group)):
            return TRIES_MOVES
        if self.draft.board.clashes and self.draft.board.clashes_of(group):
            return TRIES_CLASH
        return TRIES_LATE * (score.minutes > LATE_MIN)

    def _could_gain(self, group: Group) -> bool:
        """The bound knows nothing of coupling, so the yard to itself shows better what the group can hope for."""
        if group not in self._alone:
            self._alone[group] = self.empty.score(group, self._best(self.empty, group, Mood(self.chance))).moves
        return self.draft.scores[group].moves > self._alone[group]

    def _insert(self, group: Group, mood: Mood) -> None:
        self.draft.release(group.calls)
        former = former_itinerary(self.draft, group) if group in self.kept else None
        if former:
            self.kept[group] = former
        self.draft.book(group, former or self._best(self.draft, group, mood))

    def _best(self, draft: Draft, group: Group, mood: Mood) -> Itinerary:
        """Flips one choice after another, and keeps each flip that gains, until the group has its fewest moves."""
        attempt = Attempt(draft, group, mood)
        best, flips = attempt.make(), set[Hashable]()
        score, choices = draft.score(group, best), list(attempt.choices)
        if mood.noise:
            self.chance.shuffle(choices)
        for tried, choice in enumerate(choices):  # grows as it goes
            is_good = not score.failures and score.moves <= self._alone.get(group, self.least[group])
            if is_good or tried >= MOST_FLIPS or (not score.failures and self.is_over()):
                break
            attempt = Attempt(draft, group, mood, flips | {choice})
            other = attempt.make()
            if (own := draft.score(group, other)).cost < score.cost - MINUTE * LATE_MIN * bool(mood.noise == 0):
                best, score, flips = other, own, flips | {choice}
                choices += [each for each in attempt.choices if each not in choices]
        return best

    def _ruin(self, group: Group) -> list[Group]:
        """The group, those in the way of what it would do in an empty yard, and some that are near it."""
        blockers: list[Group] = []
        if self.chance.random() < 0.75:
            score, own = self.draft.scores[group], self.draft.unbook(group)
            ideal = self._best(self.empty, group, Mood(self.chance, 40, rival=self.draft.board))
            holds = self.empty.holds(group, ideal)
            owners = (owner for hold in holds if hold.resource[1] in "WE" for owner in self.draft.board.owners(hold))
            blockers = list(dict.fromkeys(owner for owner in owners if isinstance(owner, Group)))
            blockers += [other for other in self._on_its_lines(ideal) if other not in blockers]
            self.draft.book(group, own, score)
        self.chance.shuffle(blockers)
        others = [other for other in self.problem.groups if other is not group and other not in blockers]
        others.sort(key=lambda other: self.chance.random() / _closeness(group, other))
        return [group, *blockers[:MOST_BLOCKERS], *others[: self.chance.randint(not blockers, MOST_NEIGHBOURS)]]

    def _on_its_lines(self, ideal: Itinerary) -> list[Group]:
        holds = (
            Hold((step.line, step.kind), step.time, step.time + 1)
            for step in ideal.steps
            if step.line and step.time is not None
        )
        return [owner for hold in holds for owner in self.draft.board.owners(hold) if isinstance(owner, Group)]

    def _recreate(self, groups: Sequence[Group], noise: float) -> float:
        """Keeps the result unless it is worse, and returns the gain."""
        draft, before, kept = self.draft, self.draft.cost, dict(self.kept)
        scores = dict(draft.scores)
        failures = scores[groups[0]].failures
        old = {group: draft.unbook(group) for group in dict.fromkeys(groups)}
        first, *rest = old
        self.chance.shuffle(rest)
        if self.chance.random() < 0.5:
            rest.sort(key=lambda group: (group not in self.kept, group.start))
        if self.chance.random() < 0.7:
            draft.reserve(call for group in rest for call in group.calls)
        waiting, may_linger = [first, *rest], bool(failures and noise) and self.chance.random() < 0.5
        if draft.shed and failures and self.chance.random() < 0.5:  # it may take another's place in a full shift
            with draft.shed.without_places(chore for group in rest for chore in group.chores):
                self._insert(waiting.pop(0), Mood(self.chance, noise))
            before -= UNDONE / 2
        while waiting and draft.cost + MOVE * sum(self.least[group] for group in waiting) <= before:
            linger = self.chance.choice(LINGER_MIN) if may_linger else 0
            self._insert(waiting.pop(0), Mood(self.chance, noise, linger=linger))
        if not waiting and draft.cost <= before:
            self._lingering += [group for group in old if may_linger and group not in self._lingering]
            return before - draft.cost
        for group in old:
            draft.release(group.calls)
            if group in draft.itineraries:
                draft.unbook(group)
        for group, itinerary in old.items():
            draft.book(group, itinerary, scores[group])
        self.kept = kept
        return 0


def _order(group: Group) -> tuple[object, ...]:
    is_given = any(call.parked or call.track for call in group.calls)
    first_chore = min((chore.activity.start if chore.activity else chore.earliest for chore in group.chores), default=0)
    return not any(call.wishes for call in group.calls), not is_given, group.start, first_chore, group.end


def _closeness(one: Group, other: Group) -> float:
    """How likely the two are to want the same track or line."""
    if other.start > one.end + 60 or one.start > other.end + 60:
        return 0.001
    same_work = not {chore.work for chore in one.chores}.isdisjoint(chore.work for chore in other.chores)
    return 1 + 3 * same_work + 3 * (abs(one.start - other.start) < 15) + 3 * (abs(one.end - other.end) < 15)
