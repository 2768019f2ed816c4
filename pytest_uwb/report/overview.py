"""The start of a report: the answers that a reader wants first, and the verdict of each clause."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import get_args

from pytest_uwb.report import words
from pytest_uwb.report.blocks import Block, Facts, Heading, Paragraph, Row, Table
from pytest_uwb.report.caveats import is_partial, qualified_verdict
from pytest_uwb.report.clauses import clause_anchor, clause_title, standard_names
from pytest_uwb.report.devices import Tested, grouped, is_simulated, report_stem
from pytest_uwb.report.margins import headroom, tightest
from pytest_uwb.verdicts.record import EutEntry, Record
from pytest_uwb.verdicts.results import Result, Verdict, overall

_STATEMENTS = {
    "pass": "Every test that was selected and applies was measured and met its limit.",
    "fail": "At least one result does not meet its limit.",
    "inconclusive": "Nothing failed, but at least one measurement could not decide. Conformity is not shown.",
    "incomplete": "Nothing failed, but not everything was measured. Conformity is not shown.",
}
_SHORT_OF_A_PASS = ("fail", "inconclusive", "not_measured")
_SOURCES = {
    "live": "Measured with instruments",
    "recorded": "Recorded files",
    "simulated": "Simulated on the virtual bench",
}


def statement(record: Record) -> str:
    text = _STATEMENTS[record.verdict]
    if record.verdict == "pass" and any(standard.not_implemented for eut in record.euts for standard in eut.standards):
        text += " This does not cover the measurements that are not implemented."
    return text


def source_text(eut: EutEntry) -> str:
    return _SOURCES[eut.source] + (", SIMULATED" if eut.simulated and eut.source != "simulated" else "")


def answers(devices: Sequence[Tested]) -> Facts:
    euts, counts = list[EutEntry](), Counter[Verdict]()
    results: list[Result] = []  # only those that are named, so that a run of many devices is never whole in memory
    hidden, unconfirmed = dict[str, Result](), dict[tuple[str, str], None]()
    for eut, own in devices:
        euts.append(eut)
        counts.update(result.verdict for result in own)
        closest = tightest(own)
        results += [result for result in own if result is closest or result.verdict in _SHORT_OF_A_PASS]
        hidden |= {str(result.hidden_hz): result for result in own if result.hidden_hz}
        unconfirmed |= {(result.standard, result.clause): None for result in own if result.unconfirmed}
    standards = [standard for eut in euts for standard in eut.standards]
    of = grouped(results, lambda result: result.verdict)

    def named(result: Result, text: str) -> str:
        return words.joined(result.eut if len(devices) > 1 else "", text)

    def places(verdict: Verdict) -> str:
        where = (
            named(result, words.joined(words.clause_text(result), words.mode_text(result), words.range_text(result)))
            for result in of.get(verdict, [])
        )
        return words.listed(where, 4, by="; ")

    def explained(verdict: Verdict) -> str:
        """With the reason, where one explains them all."""
        reasons = {result.reason for result in of.get(verdict, [])}
        return words.joined(places(verdict), reasons.pop() if len(reasons) == 1 else "", by=": ")

    margin = "No value was judged against a limit."
    if closest := tightest(results):
        margin = (
            f"{words.margin_text(closest)} in {named(closest, words.subject(closest))}: {words.measurement(closest)}"
        )
    source = words.listed(map(source_text, euts), by="; ")
    if source and not any(map(is_simulated, euts)):
        source += ". Nothing was simulated."
    pairs = [
        ("Standards", words.listed((f"{s.title} {s.edition} (limits: {s.limits})" for s in standards), 6, by="; ")),
        ("Results", _tally(counts)),
        ("Tightest margin", margin),
        ("Failed", places("fail")),
        ("Inconclusive", explained("inconclusive")),
        ("Not measured", explained("not_measured") or ("No gaps in the tests that ran" if counts else "Everything")),
        ("Not seen", words.hidden_text(hidden.values())),
        ("Not selected", _by_standard((s.key, test) for s in standards for test in s.not_selected)),
        ("Not implemented", _by_standard((s.key, test) for s in standards for test in s.not_implemented)),
        ("Unconfirmed figures", _by_standard(unconfirmed)),
        ("Source of the data", source),
    ]
    return Facts([pair for pair in pairs if pair[1]])


def _by_standard(pairs: Iterable[tuple[str, str]]) -> str:
    texts: dict[str, list[str]] = {}
    for standard, text in pairs:
        texts.setdefault(standard, []).append(text)
    return ". ".join(f"{standard}: {words.listed(own, 4, by='; ')}" for standard, own in texts.items())


def _tally(counts: Counter[Verdict]) -> str:
    return words.listed(f"{counts[name]} {name.replace('_', ' ')}" for name in get_args(Verdict) if counts[name])


def _tightest_margin(results: list[Result]) -> str:
    closest = tightest(results)
    return words.margin_text(closest) if closest else ""


def device_table(record: Record, devices: Sequence[Tested]) -> Table:
    rows = [
        Row(
            [
                eut.name,
                _tally(Counter(result.verdict for result in results)),
                _tightest_margin(results),
                qualified_verdict(record, eut),
            ],
            eut.verdict,
            link=f"{report_stem(position, eut)}.html",
        )
        for position, (eut, results) in enumerate(devices, 1)
    ]
    return Table(["Device", "Results", "Tightest margin", "Verdict"], "<<><", rows)


def clause_table(device: Tested, position: int) -> Table:
    names = standard_names(device.eut)
    rows = []
    clauses = grouped(device.results, lambda result: (result.standard, result.clause))
    for index, ((standard, clause), results) in enumerate(clauses.items()):
        verdicts = {result.verdict for result in results}
        verdict: str = overall(results)
        if len(verdicts) == 1:
            verdict = results[0].verdict
        elif verdicts == {"info", "not_applicable"}:
            verdict = "info"
        cells = [
            f"{names.get(standard, standard)}, {clause}",
            clause_title(results),
            words.listed(result.mode for result in results),
            _tightest_margin(results),
            words.verdict_word(verdict),
        ]
        rows.append(Row(cells, verdict, link=f"#{clause_anchor(position, index)}"))
    return Table(["Clause", "Measurand", "Modes", "Tightest margin", "Verdict"], "<<<>=", rows)


def power_blocks(record: Record, device: Tested) -> list[Block]:
    rows = []
    for mode, results in grouped(device.results, lambda result: result.mode).items():
        if room := headroom(results, partial=record.interrupted or is_partial(device.eut)):
            limit = f"{words.limit_text(room.binding)}: {words.subject(room.binding)}" if room.binding else ""
            rows.append(Row([mode, room.advice, limit], note=room.caveat))
    if not rows:
        return []
    return [
        Heading("Transmit power"),
        Table(["Mode", "The power", "Binding limit"], "<<<", rows),
        Paragraph(
            "A guide for the designer, from the margins to upper limits on the transmitter's levels. It takes every "
            "such level to follow the power dB for dB, which harmonics need not do."
        ),
    ]
