"""Each clause's part of a report: results, plots, settings, and the sum from reading to value."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from pytest_uwb.report import formatting
from pytest_uwb.report.blocks import Block, Facts, Figure, Heading, Paragraph, Row, Table
from pytest_uwb.report.devices import DeviceResults, group_results, measurand_of
from pytest_uwb.report.margins import probability_text, tightest_result
from pytest_uwb.report.plot import FULL, SMALL, Size, svg
from pytest_uwb.verdicts.record import EutEntry
from pytest_uwb.verdicts.results import Plot, Result

Numbered = list[tuple[int, Result]]

_SUMS_PER_TABLE = 4  # as many as fit across a page


def standard_names(eut: EutEntry) -> dict[str, str]:
    """Return the titles of a device's standards by their keys."""
    return {standard.key: standard.title for standard in eut.standards}


def clause_title(eut: EutEntry, results: Sequence[Result]) -> str:
    """Return the title of the clause of these results, or else the titles of their measurands."""
    for standard in eut.standards:
        if standard.key == results[0].standard and results[0].clause in standard.clause_titles:
            return standard.clause_titles[results[0].clause]
    return formatting.list_text(measurand_of(eut, result).title for result in results)


def applies(results: Iterable[Result]) -> bool:
    """Return whether a clause with these results applies to the device."""
    return any(result.verdict != "not_applicable" for result in results)


def clause_anchor(position: int, index: int) -> str:
    """Return the HTML id of a clause, from the device's position in the run and the clause's in the report."""
    return f"uwb-{position}-{index}"


def numbers_text(numbers: Iterable[int]) -> str:
    """Return numbers with their runs shortened: 1, 2, 3, 5 become "1–3, 5"."""
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def result_table(numbered: Numbered) -> Table:
    """Return a row for each result. Columns that would be empty are left out."""
    head = ["No.", "Mode", "Quantity", "Range", "At", "Value", "Limit", "Margin", "U", "P", "Verdict"]
    cells = [
        [
            f"{number}{'*' if result.unconfirmed else ''}",
            formatting.mode_text(result),
            result.quantity,
            formatting.range_text(result),
            formatting.quantity_text(result.frequency_hz, "Hz"),
            formatting.value_text(result),
            formatting.limit_text(result),
            formatting.margin_text(result),
            formatting.uncertainty_text(result),
            probability_text(result),
            formatting.verdict_word(result.verdict),
        ]
        for number, result in numbered
    ]
    used = [index for index in range(len(head)) if any(row[index] for row in cells)]
    rows = [
        Row(
            [row[index] for index in used],
            result.verdict,
            formatting.join_parts(_edges(result), result.reason, by=". "),
        )
        for row, (_, result) in zip(cells, numbered, strict=True)
    ]
    return Table([head[index] for index in used], "".join("=<<=>>>>>>="[index] for index in used), rows)


def _edges(result: Result) -> str:
    if result.f_low_hz is None or result.f_high_hz is None:
        return ""
    return (
        f"From {formatting.quantity_text(result.f_low_hz, 'Hz')} to {formatting.quantity_text(result.f_high_hz, 'Hz')}"
    )


def clause_blocks(device: DeviceResults, position: int, plots: Mapping[str, Plot]) -> Iterator[Block]:
    """Yield the part of each clause of a device. Its results are numbered through the whole report."""
    names = standard_names(device.eut)
    first = 1
    not_applicable = []
    clauses = group_results(device.results, lambda result: (result.standard, result.clause))
    for index, ((standard, clause), results) in enumerate(clauses.items()):
        numbered = list(enumerate(results, first))
        first += len(results)
        title = formatting.join_parts(
            f"{names.get(standard, standard)}, {clause}", clause_title(device.eut, results), by=": "
        )
        if not applies(results):
            numbers = numbers_text(number for number, _ in numbered)
            not_applicable.append(Row([numbers, title, formatting.list_text((one.reason for one in results), by="; ")]))
            continue
        yield Heading(title, anchor=clause_anchor(position, index))
        yield result_table(numbered)
        for key in dict.fromkeys(result.plot for result in results):
            if key is not None and key in plots:
                yield _figure(plots[key], [pair for pair in numbered if pair[1].plot == key])
        yield from _basis(numbered)
        yield from _settings(numbered)
        yield from _corrections(numbered)
    if not_applicable:
        yield Heading("Clauses that do not apply")
        yield Table(["No.", "Clause", "Why it is not applicable"], "<<<", not_applicable)


def main_spectrum(device: DeviceResults, plots: Mapping[str, Plot]) -> Figure | None:
    """Return a small plot of the spectrum that comes closest to its mask, or lies furthest over it."""
    spectra = [one for one in device.results if one.plot and one.plot in plots and one.frequency_hz is not None]
    spectra = [one for one in spectra if formatting.is_level(one.unit) and plots[str(one.plot)].x_unit == "Hz"]
    judged = [result for result in spectra if result.limit is not None]
    shown = tightest_result(judged) or next(iter(judged or spectra), None)
    if shown is None:
        return None
    numbered = [(number, result) for number, result in enumerate(device.results, 1) if result.plot == shown.plot]
    return _figure(plots[str(shown.plot)], numbered, SMALL)


def _figure(plot: Plot, numbered: Numbered, size: Size = FULL) -> Figure:
    modes = formatting.list_text((formatting.mode_text(result) for _, result in numbered), by="; ")
    title = f"{plot.title} ({modes})" if modes else plot.title
    return Figure(title, svg(plot.model_copy(update={"title": title}), numbered, size))


def numbers_by_text(texts: Iterable[tuple[int, str]]) -> dict[str, list[int]]:
    """Return each text once, with the numbers of the results that it belongs to."""
    found: dict[str, list[int]] = {}
    for number, text in texts:
        if text:
            found.setdefault(text, []).append(number)
    return found


def _basis(numbered: Numbered) -> Iterator[Block]:
    """Yield the method, the rule, the source of the limit and the warnings. What results share is said once."""
    texts_of: dict[str, Callable[[Result], list[str]]] = {
        "Method": lambda result: [result.method],
        "Decision rule": lambda result: [result.decision_rule],
        "Source of the limit": lambda result: [result.limit_source],
        "Warnings": lambda result: result.warnings,
    }
    pairs = []
    for label, texts in texts_of.items():
        found = numbers_by_text((number, text) for number, result in numbered for text in texts(result))
        for index, (text, numbers) in enumerate(found.items()):
            which = "" if len(numbers) == len(numbered) else f" (no. {numbers_text(numbers)})"
            pairs.append(("" if index else label, text + which))
    if pairs:
        yield Facts(pairs)


def _settings(numbered: Numbered) -> Iterator[Block]:
    sweeps: dict[tuple[str, str, str], list[int]] = {}
    for number, result in numbered:
        settings = "; ".join(f"{name} {value}" for name, value in result.settings.items())
        sweep = (result.path or "", settings, _evidence(result))
        if any(sweep):
            sweeps.setdefault(sweep, []).append(number)
    if sweeps:
        rows = [Row([numbers_text(numbers), *sweep]) for sweep, numbers in sweeps.items()]
        yield Heading("Settings in force", 3)
        yield Table(["No.", "Path", "Settings", "Evidence"], "<<<<", rows)


def _evidence(result: Result) -> str:
    """Return the entries of the evidence behind a result, with their folder named once."""
    folder = "".join(result.evidence[0].rpartition("/")[:2]) if result.evidence else ""
    return folder + formatting.list_text((name.removeprefix(folder) for name in result.evidence), 8)


def _has_sum(result: Result) -> bool:
    is_level = result.value is not None and formatting.is_level(result.unit)
    return is_level and (result.reading is not None or bool(result.corrections))


def _corrections(numbered: Numbered) -> Iterator[Block]:
    summed = [(number, result) for number, result in numbered if _has_sum(result)]
    if summed:
        yield Heading("From reading to value", 3)
    for path in dict.fromkeys(result.path for _, result in summed):  # one path's results share their lines
        alike = [pair for pair in summed if pair[1].path == path]
        for start in range(0, len(alike), _SUMS_PER_TABLE):
            yield _sums(alike[start : start + _SUMS_PER_TABLE])
    if any(_remainder_db(result) for _, result in summed):
        yield Paragraph("The record does not say what the line “Not itemised” is made of.")


def _remainder_db(result: Result) -> float:
    """Return what the listed corrections leave unexplained, in dB. It is shown, so that every column adds up."""
    if result.value is None or result.reading is None:
        return 0.0
    return round(result.value - result.reading - sum(term.db for term in result.corrections), 2)


def _sums(numbered: Numbered) -> Table:
    """Return the sums from reading to value: a column for each result, and a row for each correction."""
    results = [result for _, result in numbered]
    readings = [formatting.quantity_text(result.reading, result.reading_unit or "dBm") for result in results]
    rows = [Row(["Reading", "", *readings]), *_correction_rows(results)]
    remainders = [f"{rest:+.2f} dB" if rest else "" for rest in map(_remainder_db, results)]
    if any(remainders):
        rows.append(Row(["Not itemised", "", *remainders]))
    rows.append(Row(["Value", "", *map(formatting.value_text, results)], total=True))
    return Table(["", "Clause", *(f"No. {number}" for number, _ in numbered)], "<<" + ">" * len(results), rows)


def _correction_rows(results: list[Result]) -> list[Row]:
    lines: dict[tuple[str, str, int], list[str]] = {}
    for column, result in enumerate(results):
        seen: Counter[tuple[str, str]] = Counter()  # two cables may bear one label
        for term in result.corrections:
            seen[term.label, term.clause] += 1
            line = lines.setdefault((term.label, term.clause, seen[term.label, term.clause]), [""] * len(results))
            line[column] = f"{term.db:+z.2f} dB"
    return [Row([label, clause, *cells]) for (label, clause, _), cells in lines.items()]
