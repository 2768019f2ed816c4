"""Puts a report together from the record."""

import re
from collections.abc import Iterator

from pytest_uwb.report import assumptions, overview, particulars
from pytest_uwb.report.blocks import Block, Document, Heading, Paragraph
from pytest_uwb.report.caveats import caveats, headline, qualified_verdict
from pytest_uwb.report.clauses import clause_blocks, main_spectrum
from pytest_uwb.report.devices import DeviceResults, by_device, is_simulated
from pytest_uwb.report.formatting import count_text
from pytest_uwb.report.predictions import is_prediction
from pytest_uwb.verdicts.record import LabEntry, Record

# Beyond these, a report of several devices is too large to send, and refers to each device's own.
MAX_DEVICES, MAX_PLOTS = 5, 60

_LOGO = re.compile(r"data:image/(png|jpeg);base64,[A-Za-z0-9+/]+={0,2}")
_KEY = (
    "A value includes calibration and method corrections; ≤ or ≥ marks one that only bounds the true value. A limit "
    "is a maximum unless it says min. A result marked * rests on an unconfirmed figure. The margin is positive inside "
    "the limit, after the decision rule. U is the expanded uncertainty (k = 2), with any range-length term. "
    "P is the probability that the true value meets the limit, for a normal distribution; it has no part in the "
    "verdict, and in brackets it takes an inconclusive value at face value. In a plot, a numbered mark is the worst "
    "point of that result."
)


def lab_of(record: Record) -> LabEntry:
    """Return the lab that heads the report. It is empty where the devices went to different labs."""
    labs = [eut.bench.lab for eut in record.euts]
    return labs[0] if labs and all(lab == labs[0] for lab in labs) else LabEntry()


def first_screen(record: Record) -> Document:
    """Return the report's heading, verdict and main facts, without the sections."""
    devices, lab = by_device(record), lab_of(record)
    report = Document(
        title="Conformance test report",
        number=record.number,
        subject=devices[0].eut.name if len(devices) == 1 else count_text(len(devices), "device"),
        lab=lab.name,
        address=particulars.address_line(lab),
        logo=lab.logo if lab.logo and _LOGO.fullmatch(lab.logo) else "",
        verdict=record.verdict,
        verdict_text=qualified_verdict(record),
        headline=headline(record),
        assumptions=assumptions.lines(record, assumptions.still_open(record)),
        statement=overview.statement(record),
        simulated=is_simulated(record),
        caveats=caveats(record),
        answers=overview.answers(devices),
    )
    if record.euts and all(map(is_prediction, record.euts)):
        report.title, report.signers = "Prediction from chip settings", ()
        report.closing = "This is a prediction, which is not for signing. No device was measured."
    elif why := assumptions.why_not_for_signing(record):
        report.title, report.signers = "Pre-compliance report", ()
        report.closing = f"This is a pre-compliance report, which is not for signing. {why}"
    else:  # whoever signs has read what limits the verdict
        report.closing = " ".join([*report.caveats, report.closing])
    return report


def document(record: Record) -> Document:
    """Return the whole report as blocks."""
    report, devices = first_screen(record), by_device(record)
    if len(devices) == 1:
        report.spectrum = main_spectrum(devices[0], record.plots)
    if len(devices) > 1:
        report.blocks += [Heading("Devices", 1), overview.device_table(record, devices)]
        if len(devices) > MAX_DEVICES or len(record.plots) > MAX_PLOTS:
            report.blocks.append(Paragraph("The results of each device are in its own report, beside this one."))
            return report
    for position, device in enumerate(devices, 1):
        report.blocks += _sections(record, device, position, f"{device.eut.name}: " if len(devices) > 1 else "")
    return report


def _sections(record: Record, device: DeviceResults, position: int, prefix: str) -> Iterator[Block]:
    yield Heading(f"{prefix}Summary", 1)
    yield from overview.summary_blocks(device, position)
    yield from overview.power_blocks(record, device)
    yield from assumptions.assumption_blocks(record, device.eut, prefix)
    yield Heading(f"{prefix}Device and test", 1)
    yield from particulars.item_blocks(record, device.eut)
    yield Heading(f"{prefix}Standards, limits and decision rules", 1)
    yield from particulars.standard_blocks(record, device.eut)
    if device.results:
        yield Heading(f"{prefix}Results", 1)
        yield Paragraph(_KEY)
        yield from clause_blocks(device, position, record.plots)
    yield Heading(f"{prefix}Departures from the method, and notes", 1)
    yield from particulars.departure_blocks(record, device)
    yield Heading(f"{prefix}Site, equipment and uncertainty", 1)
    yield from particulars.equipment_blocks(device.eut)
