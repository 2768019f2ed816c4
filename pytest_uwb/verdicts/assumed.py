"""From the assumptions that single results rest on to the list in the record."""

from collections.abc import Iterable, Mapping, Sequence

from pytest_uwb.assumptions import Assumption, Kind
from pytest_uwb.span import Span, merged
from pytest_uwb.verdicts.record import AssumptionEntry, Attestation
from pytest_uwb.verdicts.results import Result

_UNCONFIRMED = Assumption(
    "limits",
    "The figures that the results mark as unconfirmed are right.",
    "Check them against their source, and attest `limits`.",
)


def with_marks_as_assumptions(results: Sequence[Result]) -> list[Result]:
    """Return one test's results, with an assumption for each hidden range and unconfirmed figure that has none.

    A suite that only sets `hidden_hz` or `unconfirmed`, and a record of version 0.1.0, reach the list this way.
    """
    hidden = merged(Span(*pair) for result in results for pair in result.hidden_hz)
    is_listed = any("mask-unseen" in result.assumptions for result in results)
    unseen = Assumption(
        "mask-unseen",
        f"Nothing exceeds the mask in {', '.join(map(str, hidden))}, where the noise floor or a lack of data hides it.",
        "Measure there with a lower noise floor, or attest `mask-unseen`.",
    )
    completed = []
    for result in results:
        if result.hidden_hz and not is_listed and result.verdict in ("pass", "info", "not_applicable"):
            result = result.assuming([unseen])
        if result.unconfirmed and result.verdict == "pass" and not {"limits", "mitigation"} & set(result.assumptions):
            result = result.assuming([_UNCONFIRMED])
        completed.append(result)
    return completed


def entries_of(results: Iterable[Result], attested: Mapping[Kind, list[Attestation]]) -> list[AssumptionEntry]:
    """Return what these results rest on, each assumption with its status. A result that did not pass adds none."""
    return combined(
        _entry(result, assumption, attested.get(assumption.kind, []))
        for result in results
        if result.verdict in ("pass", "info", "not_applicable")
        for assumption in result.rests_on
    )


def _entry(result: Result, assumption: Assumption, attestations: list[Attestation]) -> AssumptionEntry:
    entry = AssumptionEntry(eut=result.eut, kind=assumption.kind, status="open", text=assumption.text)
    entry.clauses = [f"{result.standard} {result.clause}"]
    if assumption.shown:
        entry.status = "shown"
    elif attestations:
        entry.status, entry.attestations = "attested", attestations
        entry.attested = "; ".join(dict.fromkeys(one.words for one in attestations))
    else:
        entry.remedy = assumption.remedy or f"Attest `{assumption.kind}` in the bench file or the device file."
    return entry


def combined(entries: Iterable[AssumptionEntry]) -> list[AssumptionEntry]:
    """Return each device's equal assumptions once, with all the clauses that rest on them."""
    found: dict[tuple[str, ...], AssumptionEntry] = {}
    for entry in entries:
        key = (entry.eut, entry.kind, entry.status, entry.text)
        first = found.get(key, entry)
        found[key] = first.model_copy(update={"clauses": list(dict.fromkeys([*first.clauses, *entry.clauses]))})
    return list(found.values())
