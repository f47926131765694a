"""The parts of one run's result: their nested summaries, their profiles and their footprints."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, cast

from tubesim.results.mappings import Footprint, Summary
from tubesim.results.part import Part, warnings_within
from tubesim.results.profiled import Profile, joined
from tubesim.results.warning import RunWarning
from tubesim.run.channel_groups import ChannelGroups
from tubesim.run.footprint import footprint_of
from tubesim.run.models import in_play, outside_ids, was_called
from tubesim.run.profile import channel_profile, route_of
from tubesim.run.published import published_within
from tubesim.run.solution import Node
from tubesim.run.summary import DIE_FIELD, Summaries
from tubesim.run.summary_fields import SUMMARY_FIELDS
from tubesim.solver.components.parallel import Parallel

_EXTREMES = [name for name, each in SUMMARY_FIELDS.items() if each.rule and each.rule.worst_of]
_EXTENSIVE = [name for name, each in SUMMARY_FIELDS.items() if each.extensive]


def nested_summary(summaries: Summaries, node: Node) -> Summary:
    """A node's summary, with the list `segments` or `groups` if it is made of either.

    A section with named dies also lists `dies`.
    """
    summary, inner = summaries.as_dict(node), _body(node)
    if node is summaries.solution.root and (modes := summaries.solution.oscillations):
        values = {name: float(column[0]) for name, column in modes.fields.items()}
        summary |= {name: value if value == value else None for name, value in values.items()}
    if inner.section and (dies := inner.section.named_dies):
        peaks = summaries.die_peaks(inner)[0].tolist()
        summary["dies"] = [
            {"name": die.name, "power": die.power, DIE_FIELD: peak if peak == peak else None}
            for die, peak in zip(dies, peaks, strict=True)
        ]
    if isinstance(inner.component, Parallel):
        summary["groups"] = list(_groups(summaries, inner))
    elif any(map(_is_listed, _parts_in(node))):
        summary["segments"] = list(_segments(summaries, node))
    return cast(Summary, summary)


def _body(node: Node) -> Node:
    """The section or the block that a line is, if the case lists no segments for it."""
    last = node.children[-1] if node.children and not node.section else node
    is_listed = any(map(_is_listed, _parts_in(last.children[0]) if last.is_bank else [last]))
    return node if is_listed or isinstance(node.component, Parallel) else last


def _is_listed(node: Node) -> bool:
    return node.address is not None and bool(node.address.numbers)


def _parts_in(line: Node) -> Iterator[Node]:
    """Of a bank that is parted, the parts of the tubes that starve."""
    for node in line.children:
        if node.is_bank:
            yield from _parts_in(node.children[0])
        elif not node.is_area_change:
            yield node


def _segments(summaries: Summaries, line: Node) -> Iterator[dict[str, Any]]:
    for node in _parts_in(line):
        yield {"name": node.name, **nested_summary(summaries, node)}


def _groups(summaries: Summaries, block: Node) -> Iterator[dict[str, Any]]:
    assert isinstance(block.component, Parallel)
    if block.groups:
        ((_, _, channel),) = block.channels()
        counts = channel.count.astype(int).tolist()
        for lane, name in enumerate(group_names(block.groups)):
            yield {"name": name, "count": counts[lane]} | summaries.as_dict(block.children[0], lane)
        return
    paths = block.children, block.component.copies[0].tolist(), block.of_each_path()
    for branch, copies, more in zip(*paths, strict=True):
        count = int(branch.component.inlet_channels[0])  # type: ignore[index]
        if block.is_bank:
            summary = summaries.as_dict(branch)
            own = {name: summary[name] * copies for name in _EXTENSIVE if summary[name]}
            yield {"name": branch.name, "count": round(count * copies)} | summary | own
            continue
        identity = {"name": branch.name, "count": count, "copies": int(copies)}
        yield identity | more | nested_summary(summaries, branch)


def group_names(groups: ChannelGroups) -> list[str]:
    """Of each lane."""
    passes = [f", pass {number + 1}" for number in range(groups.passes)] * (groups.passes > 1)
    return [
        (f"channel {last}" if last == first + 1 else f"channels {first + 1} to {last}") + which
        for first, last in zip(*(each[0].tolist() for each in groups.spans), strict=True)
        for which in passes or [""]
    ]


def footprint_within(summaries: Summaries, node: Node) -> Footprint | None:
    """That of the heat sink which a part is, if it is one."""
    return cast(Footprint | None, footprint_of(summaries, _body(node)))


def parts_of(summaries: Summaries, whole: Mapping[str, Any]) -> dict[str, Part]:
    """Every segment and branch, by path. `whole` has the run's own fields, as it was given them."""
    profiles: dict[Node, Profile] = {}
    parts = {}
    for node, copies in _with_copies(summaries.solution.root, 1):
        if (address := node.address) is None or address.path in parts:
            continue
        first, copies = node, copies * max(len(node.copies), 1)
        if first.copies:
            _, node = first.copies[summaries.worst_copy(first)[0]]
        route = [(each, lane) for each, lane in route_of(summaries, node, 0) if each.models]
        for each, lane in route:
            profiles.setdefault(each, channel_profile(summaries, each, lane))
        parts[address.path] = Part(
            **address._asdict(),
            **{name: whole[name] for name in ("case", "status", "message")},
            **_models_of(summaries, _body(node)),
            kind=_kind_of(node),
            copies=copies,
            tap=node.tap,
            summary=_with_extremes(summaries, first, nested_summary(summaries, node)),
            route=tuple(each.path for each, _ in route),
            profile=joined([profiles[each] for each, _ in route]),
            footprint=footprint_within(summaries, node),
            warnings=partial(_warnings_of, address.path, whole["warnings"]),
        )
    return parts


def _warnings_of(path: str, of_the_run: Callable[[], Any]) -> tuple[RunWarning, ...]:
    return warnings_within(path, of_the_run())


def _with_extremes(summaries: Summaries, node: Node, summary: Any) -> Summary:
    """The summary of a manifold's worst copy, with each highest or lowest value that of all."""
    if not node.copies:
        return cast(Summary, summary)
    for name in _EXTREMES:
        value = float(summaries.column(node, name)[0])
        summary[name] = value if value == value else None
    for die in summary.get("dies", ()):
        if die[DIE_FIELD] is not None:
            die[DIE_FIELD] = float(summaries.column(node, f"die.{die['name']}.{DIE_FIELD}")[0])
    return cast(Summary, summary)


def _with_copies(node: Node, copies: int) -> Iterator[tuple[Node, int]]:
    yield node, copies
    for index, child in enumerate(node.children):
        own = 1.0
        if isinstance(block := node.component, Parallel):
            fed = [each.fed for each in block.twins if each.starved == index]
            own = block.copies[0, [index, *fed]].sum()
        yield from _with_copies(child, copies * round(own))


def _kind_of(node: Node) -> str:
    if section := _body(node).section:
        return "heat_sink" if section.heat_sink else "channel"
    return node.kind


def _models_of(summaries: Summaries, node: Node) -> dict[str, Any]:
    if node.section is None:
        return {"models": {}}
    ((inner, _, channel),) = node.channels()
    assert inner.models is not None
    shown = summaries.solution.is_shown(channel)
    models = in_play(node.section, inner.models, channel.runs[shown] if shown.any() else None)
    models |= outside_ids(inner.outside)
    called = tuple(kind for kind in models if (was_called(kind, channel.runs) & shown).any())
    ids, reasons = published_within(summaries.solution, node)
    return {"models": models, "called": called, "model_reasons": reasons, "published_models": ids}
