"""The study of a family: each of its components pooled, and what to do about them. Files and sites share it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import median

from analytics.stats.forecast import rates_of
from analytics.study import asset_actions, component_actions
from analytics.study.engine import Member, months_of_each, time_base_of
from analytics.study.lines import ActionLine, FamilyStudy, MemberLife, MemberResult, Pool
from analytics.study.machines import WHOLE, KnownCosts, Machine, prices_of
from analytics.study.narrowing import of_component
from analytics.study.pools import PooledComponent
from core.text import name_key
from failures.history.events import Event

# Up to this share of a component's confirmed failures, its suggested ones are left out, and hold nothing up.
FEW_GUESSES = 0.05


def _on_one_time_base(machines: Sequence[Machine]) -> list[Machine]:
    """The calendar, unless they all share another."""
    bases = {(name_key(machine.history.unit), time_base_of(machine.history)) for machine in machines}
    if len(bases) == 1:
        return list(machines)
    return [
        replace(machine, history=replace(machine.history, unit="h", duty=None, readings=None))
        for machine in machines
    ]


def _component_of(machine: Machine, component: str, failures: Sequence[Event]) -> Member:
    """A preventive replacement that names a component renews only that one."""
    history = machine.history
    kept = [event for event in history.timeline if event.failed or event.component in ("", component)]
    if len(kept) < len(history.timeline):
        history = replace(history, timeline=kept)
    narrowed = of_component(history, failures, machine.replaced.get(component, []))
    return Member.of(narrowed, with_durations=False)


def _has_a_sound_asset(members: Sequence[Member]) -> bool:
    """One that has only just joined the records shows nothing by not having failed."""
    usual = median(member.calendar.uptime or 0 for member in members)
    return any(
        not member.history.failures and 2 * (member.calendar.uptime or 0) >= usual for member in members
    )


def _weighty_guesses(failures: Sequence[Event]) -> set[str]:
    """The components that would be misjudged without their suggested failures."""
    guessed = Counter(event.best_guess("component") for event in failures if not event.component)
    confirmed = Counter(event.component for event in failures)
    return {name for name, count in guessed.items() if name and count > FEW_GUESSES * confirmed[name]}


def _provisional(line: ActionLine) -> ActionLine:
    """One row in ten under the wrong component can turn a β of 3 into 2, so it gives no interval."""
    members = [replace(member, interval=None, schedule=None) for member in line.members]
    return replace(line, members=members, curve=None)


class _Family:
    def __init__(self, machines: Sequence[Machine], costs: KnownCosts, *, lists_sound_assets: bool) -> None:
        self.machines = _on_one_time_base(machines)
        self.costs = costs
        members = [Member.of(machine.history, with_durations=False) for machine in self.machines]
        self.lists_sound_assets = lists_sound_assets or _has_a_sound_asset(members)
        self.whole = self._pooled(
            WHOLE, members, [event for each in machines for event in each.history.failures]
        )

    def _pooled(self, component: str, members: list[Member], failures: list[Event]) -> PooledComponent:
        return PooledComponent(
            component=component,
            machines=self.machines,
            members=members,
            failures=failures,
            prices=prices_of(component, failures, self.machines, self.costs),
            lists_sound_assets=self.lists_sound_assets,
        )

    def components(self) -> Iterator[PooledComponent]:
        """One at a time, since each holds all the family's lives."""
        guessed = _weighty_guesses([event for machine in self.machines for event in machine.own_failures])
        by_component: dict[str, dict[int, list[Event]]] = defaultdict(lambda: defaultdict(list))
        for machine in self.machines:
            for event in machine.own_failures:
                guess = event.best_guess("component")
                by_component[guess if guess in guessed else event.component][machine.id].append(event)
        own_count = sum(len(machine.own_failures) for machine in self.machines)
        is_dated = any(machine.history.periods for machine in self.machines)
        is_plain = by_component.keys() == {WHOLE} and own_count == len(self.whole.failures)
        if is_plain or (by_component and not is_dated):
            yield self.whole
            return
        for component, by_machine in by_component.items():
            members = [
                _component_of(machine, component, by_machine.get(machine.id, [])) for machine in self.machines
            ]
            yield self._pooled(
                component, members, [event for events in by_machine.values() for event in events]
            )

    def lines_of(self, pooled: PooledComponent, pool: Pool, *, knows_plans: bool) -> Iterator[ActionLine]:
        yield from component_actions.repeats_line(pooled, pool)
        # A few failures that name no component are of no one thing, which no replacement would renew.
        is_one_thing = pooled.component != WHOLE or 2 * len(pooled.failures) > len(self.whole.failures)
        if pooled.posterior is None or not is_one_thing:
            return
        yield from component_actions.replace_line(pooled, pool)
        yield from component_actions.stop_plan_line(pooled, pool, knows_plans=knows_plans)
        yield from component_actions.early_failures_line(pooled, pool)


def _lives_of(pooled: PooledComponent) -> Iterator[tuple[int, MemberLife]]:
    for machine, member, policies in zip(pooled.machines, pooled.members, pooled.policies, strict=False):
        life = MemberLife(
            component=pooled.component,
            failures=len(member.history.failures),
            mean_life=policies.mean_life,
            b10=policies.age_at(0.9),
            is_misfit=policies.is_misfit,
        )
        yield machine.id, life


def _without_doubles(lines: list[ActionLine]) -> list[ActionLine]:
    """An asset is looked into once, and one that is to be retired needs nothing else."""
    retired = {member.asset for line in lines if line.action == "retire" for member in line.members}
    frequent = {member.asset for line in lines if line.reason == "frequent" for member in line.members}
    kept = []
    for line in lines:
        left_out = set() if line.action == "retire" else retired
        if line.reason == "early" and line.component == WHOLE:
            left_out = left_out | frequent
        if members := [member for member in line.members if member.asset not in left_out]:
            kept.append(replace(line, members=sorted(members, key=lambda each: -(each.yearly_amount or 0))))
    return kept


def study_family(
    name: str,
    machines: Sequence[Machine],
    costs: KnownCosts,
    *,
    confidence: float = 0.9,
    knows_plans: bool = True,
    lists_sound_assets: bool = False,
) -> FamilyStudy:
    """`lists_sound_assets` says that its source also lists the assets that never failed."""
    family = _Family(machines, costs, lists_sound_assets=lists_sound_assets)
    months = months_of_each(family.whole.members)
    steady_rates = rates_of(months, memory=1)
    lines = [
        *asset_actions.frequent_failers_line(family.whole, steady_rates),
        *asset_actions.retire_line(family.whole),
        *asset_actions.inspect_line(family.whole, steady_rates),
    ]
    pools = []
    lives: dict[int, list[MemberLife]] = defaultdict(list)
    for pooled in family.components():
        pool = pooled.summary(confidence)
        pools.append(pool)
        own_lines = family.lines_of(pooled, pool, knows_plans=knows_plans)
        if pool.suggested:
            lines += map(_provisional, own_lines)
            continue
        lines += own_lines
        for machine_id, life in _lives_of(pooled):
            lives[machine_id].append(life)
    history = family.machines[0].history
    rates = rates_of(months) if family.whole.failures else [None] * len(machines)
    return FamilyStudy(
        name=name,
        pools=sorted(pools, key=lambda pool: -pool.failures),
        lines=[
            replace(line, family=name, unit=history.unit, time_base=time_base_of(history))
            for line in _without_doubles(lines)
        ],
        members={
            machine.id: MemberResult(
                unit=history.unit, time_base=time_base_of(history), rate=rate, lives=lives[machine.id]
            )
            for machine, rate in zip(machines, rates, strict=True)
        },
    )
