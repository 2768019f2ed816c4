"""Each clause's part of a report: results, plots, settings, and the sum from reading to value."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from pytest_uwb.report import words
from pytest_uwb.report.blocks import Block, Facts, Figure, Heading, Paragraph, Row, Table
from pytest_uwb.report.devices import Tested, grouped
from pytest_uwb.report.margins import probability_text
from pytest_uwb.report.plot import svg
from pytest_uwb.verdicts.record import EutEntry
from pytest_uwb.verdicts.results import Plot, Result

Numbered = list[tuple[int, Result]]

_MEASURANDS = {
    "ofr": "Operating frequency range",
    "mean_eirp": "Mean e.i.r.p.",
    "mean_psd": "Mean e.i.r.p. spectral density",
    "peak_eirp": "Peak e.i.r.p.",
    "peak_psd": "Peak e.i.r.p. spectral density",
    "unwanted": "Unwanted emissions",
    "other_emissions": "Other emissions",
    "trp": "Total radiated power",
    "indirect": "Indirect emissions",
    "tpc": "Transmit power control",
    "daa": "Detect and avoid",
    "lbt": "Listen before talk",
    "duty_cycle": "Duty cycle",
    "bandwidth_10db": "-10 dB bandwidth",
    "spectral_lines": "Spectral lines",
    "permitted_range": "Permitted frequency range",
    "out_of_band": "Out-of-band emissions",
    "spurious": "Spurious emissions",
    "rx_spurious": "Receiver spurious emissions",
    "site": "Test site",
}
_SUMS_PER_TABLE = 4  # as many as fit across a page


def standard_names(eut: EutEntry) -> dict[str, str]:
    return {standard.key: standard.title for standard in eut.standards}


def clause_title(results: Iterable[Result]) -> str:
    return words.listed(_MEASURANDS.get(result.measurand, result.measurand) for result in results)


def clause_anchor(position: int, index: int) -> str:
    return f"uwb-{position}-{index}"


def numbers_text(numbers: Iterable[int]) -> str:
    """1, 2, 3, 5 as "1–3, 5"."""
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def result_table(numbered: Numbered) -> Table:
    """Without the columns that would be empty."""
    head = ["No.", "Mode", "Quantity", "Range", "At", "Value", "Limit", "Margin", "U", "P", "Verdict"]
    cells = [
        [
            f"{number}{'*' if result.unconfirmed else ''}",
            words.mode_text(result),
            result.quantity,
            words.range_text(result),
            words.amount(result.frequency_hz, "Hz"),
            words.value_text(result),
            words.limit_text(result),
            words.margin_text(result),
            words.uncertainty_text(result),
            probability_text(result),
            words.verdict_word(result.verdict),
        ]
        for number, result in numbered
    ]
    used = [index for index in range(len(head)) if any(row[index] for row in cells)]
    rows = [
        Row([row[index] for index in used], result.verdict, words.joined(_edges(result), result.reason, by=". "))
        for row, (_, result) in zip(cells, numbered, strict=True)
    ]
    return Table([head[index] for index in used], "".join("=<<=>>>>>>="[index] for index in used), rows)


def _edges(result: Result) -> str:
    if result.f_low_hz is None or result.f_high_hz is None:
        return ""
    return f"From {words.amount(result.f_low_hz, 'Hz')} to {words.amount(result.f_high_hz, 'Hz')}"


def clause_blocks(device: Tested, position: int, plots: Mapping[str, Plot]) -> Iterator[Block]:
    names = standard_names(device.eut)
    first = 1
    clauses = grouped(device.results, lambda result: (result.standard, result.clause))
    for index, ((standard, clause), results) in enumerate(clauses.items()):
        numbered = list(enumerate(results, first))
        first += len(results)
        title = words.joined(f"{names.get(standard, standard)}, {clause}", clause_title(results), by=": ")
        yield Heading(title, anchor=clause_anchor(position, index))
        yield result_table(numbered)
        for key in dict.fromkeys(result.plot for result in results):
            if key is not None and key in plots:
                yield _figure(plots[key], [pair for pair in numbered if pair[1].plot == key])
        yield from _basis(numbered)
        yield from _settings(numbered)
        yield from _corrections(numbered)


def _figure(plot: Plot, numbered: Numbered) -> Figure:
    modes = words.listed((words.mode_text(result) for _, result in numbered), by="; ")
    title = f"{plot.title} ({modes})" if modes else plot.title
    return Figure(title, svg(plot.model_copy(update={"title": title}), numbered))


def numbers_by_text(texts: Iterable[tuple[int, str]]) -> dict[str, list[int]]:
    """Each text once, with the numbers of the results that it belongs to."""
    found: dict[str, list[int]] = {}
    for number, text in texts:
        if text:
            found.setdefault(text, []).append(number)
    return found


def _basis(numbered: Numbered) -> Iterator[Block]:
    """Method, rule and source of the limit, each said once where the results share it."""
    pairs = []
    for label, texts in {
        "Method": [(number, result.method) for number, result in numbered],
        "Decision rule": [(number, result.decision_rule) for number, result in numbered],
        "Source of the limit": [(number, result.limit_source) for number, result in numbered],
        "Warnings": [(number, warning) for number, result in numbered for warning in result.warnings],
    }.items():
        for index, (text, numbers) in enumerate(numbers_by_text(texts).items()):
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
    """The folder is named once."""
    folder = "".join(result.evidence[0].rpartition("/")[:2]) if result.evidence else ""
    return folder + words.listed((name.removeprefix(folder) for name in result.evidence), 8)


def _corrections(numbered: Numbered) -> Iterator[Block]:
    summed = [
        (number, result)
        for number, result in numbered
        if result.value is not None
        and words.is_level(result.unit)
        and (result.reading is not None or result.corrections)
    ]
    if summed:
        yield Heading("From reading to value", 3)
    for path in dict.fromkeys(result.path for _, result in summed):  # one path's results share their lines
        alike = [pair for pair in summed if pair[1].path == path]
        for start in range(0, len(alike), _SUMS_PER_TABLE):
            yield _sums(alike[start : start + _SUMS_PER_TABLE])
    if any(_remainder_db(result) for _, result in summed):
        yield Paragraph("The record does not say what the line “Not itemised” is made of.")


def _remainder_db(result: Result) -> float:
    """What the listed corrections leave unexplained. It is shown, so that no column seems to add up and does not."""
    if result.value is None or result.reading is None:
        return 0.0
    return round(result.value - result.reading - sum(term.db for term in result.corrections), 2)


def _sums(numbered: Numbered) -> Table:
    """A column for each result, a line for each correction."""
    results = [result for _, result in numbered]
    lines: dict[tuple[str, str, int], list[str]] = {}
    for column, result in enumerate(results):
        seen: Counter[tuple[str, str]] = Counter()  # two cables may bear one label
        for term in result.corrections:
            seen[term.label, term.clause] += 1
            line = lines.setdefault((term.label, term.clause, seen[term.label, term.clause]), [""] * len(results))
            line[column] = f"{term.db:+z.2f} dB"
    remainders = [f"{rest:+.2f} dB" if rest else "" for rest in map(_remainder_db, results)]
    rows = [
        Row(["Reading", "", *(words.amount(result.reading, result.reading_unit or "dBm") for result in results)]),
        *(Row([label, clause, *cells]) for (label, clause, _), cells in lines.items()),
        *([Row(["Not itemised", "", *remainders])] if any(remainders) else []),
        Row(["Value", "", *map(words.value_text, results)], total=True),
    ]
    return Table(["", "Clause", *(f"No. {number}" for number, _ in numbered)], "<<" + ">" * len(results), rows)
