// Lays out the blocks of report.json. Its strings are shown as they are: nothing here evaluates them.
#let report = json("report.json")
#let navy = rgb("#14304f")
#let muted = rgb("#46505c")
#let shade = rgb("#eceff2")
#let amber = (rgb("#7d4b00"), rgb("#fff2d6"))
#let colours(verdict) = (
  pass: (rgb("#14632f"), rgb("#e3f4e8")),
  fail: (rgb("#b01e1e"), rgb("#fde7e7")),
  inconclusive: amber,
  incomplete: amber,
  not_measured: amber,
  open: amber,
  assuming: (navy, rgb("#e8f0fa")),
).at(verdict, default: (muted, shade))

#set document(title: report.title + " " + report.number)
#set text(font: ("Helvetica", "Arial", "Liberation Sans", "DejaVu Sans", "Libertinus Serif"), size: 8.5pt)
#set page(paper: "a4", margin: (x: 14mm, top: 16mm, bottom: 19mm), footer: context {
  set text(size: 7.5pt, fill: muted)
  [Report #report.number]
  if report.simulated [ *(SIMULATED)*]
  h(1fr)
  [Page #counter(page).display() of #counter(page).final().first()]
})
#show heading: set text(fill: navy)
#show heading.where(level: 1): it => block(
  width: 100%, above: 2em, below: 0.9em, inset: (bottom: 4pt), stroke: (bottom: 0.8pt + navy), sticky: true,
  text(size: 13pt, it.body),
)
#show heading.where(level: 2): set text(size: 10pt)
#show heading.where(level: 2): set block(above: 1.8em, below: 0.8em)

// A very long word, such as a file name, may break anywhere instead of running off the page.
#let wrapped(words) = words.replace(regex("\S{28,}"), found => found.text.clusters().join("\u{200b}"))

#let facts(part) = grid(
  columns: (34mm, 1fr), row-gutter: 0.75em, column-gutter: 2mm,
  ..part.pairs.map(((label, words)) => (text(fill: muted, weight: "bold", label), wrapped(words))).flatten(),
)

#let rows(part) = {
  let sides = part.align.clusters()
  let cells(row) = {
    let shown = row.cells.map(wrapped)
    if row.total { shown = shown.map(strong) }
    if row.verdict != "" {
      let (ink, paper) = colours(row.verdict)
      shown.at(-1) = table.cell(fill: paper, text(fill: ink, weight: "bold", shown.last()))
    }
    if row.note != "" {
      shown += ([], table.cell(colspan: sides.len() - 1, align: left, inset: (top: 1pt), text(fill: muted, emph(wrapped(row.note)))))
    }
    shown + (table.hline(stroke: 0.4pt + rgb("#c9ced5")),)
  }
  set text(size: if sides.len() > 8 { 7pt } else { 7.6pt })
  set table.cell(breakable: false)
  layout(room => {
    let columns = range(sides.len())
    let needed = columns.map(column => {
      let longest = part.rows.map(row => row.cells.at(column)).sorted(key: words => words.clusters().len()).last(default: "")
      calc.max(measure(strong(longest)).width, measure(strong(part.head.at(column))).width) + 6.5pt
    })
    // Spare room is shared equally. Where there is too little, the longer running texts wrap.
    let spare = room.width - needed.sum()
    let widths = columns.map(column => {
      let width = needed.at(column)
      if spare > 0pt { width + spare / sides.len() } else if sides.at(column) == "<" and width > 16mm {
        calc.sqrt(width / 1pt) * 1fr
      } else { width }
    })
    if spare < 0pt and sides.len() > 8 { widths = columns.map(_ => auto) }
    // A sum stays on one page.
    block(breakable: part.rows.len() > 25 or not part.rows.any(row => row.total), table(
      columns: widths,
      align: sides.map(side => if side == ">" { right } else { left }),
      stroke: none, inset: 3pt,
      table.header(..part.head.map(label => table.cell(fill: shade, strong(label)))),
      ..part.rows.map(cells).flatten(),
    ))
  })
}

#grid(
  columns: (3fr, 2fr, auto), column-gutter: 4mm, align: (horizon, horizon + right, horizon),
  [#text(fill: muted)[#report.title #report.number] #v(-1.1em) #text(size: 19pt, weight: "bold", fill: navy, wrapped(report.subject))],
  [#strong(report.lab) \ #report.address],
  if report.logo != "" { image(read("logo", encoding: none), height: 14mm, width: 30mm, fit: "contain") },
)

#{
  let (ink, paper) = colours(if report.verdict == "pass" and report.assumptions != () { "assuming" } else { report.verdict })
  block(width: 100%, fill: paper, stroke: (left: 5pt + ink), inset: 9pt, text(fill: ink)[
    #text(size: 15pt, weight: "bold", report.headline) \
    #if report.assumptions != () {
      if report.verdict != "pass" [Open assumptions:]
      list(..report.assumptions.map(wrapped))
    }
    #report.statement
  ])
  for caveat in report.caveats {
    block(width: 100%, fill: rgb("#f3effb"), stroke: rgb("#5b3a9b"), inset: 6pt, text(fill: rgb("#3f2673"), strong(caveat)))
  }
  if report.spectrum != none {
    align(center, image(bytes(report.spectrum.svg), format: "svg", width: 75%, alt: report.spectrum.title))
  }
  facts(report.answers)
  for part in report.blocks {
    if part.kind == "heading" { heading(level: part.level, bookmarked: part.level < 3, part.text) }
    if part.kind == "paragraph" { par(text(fill: muted, size: 7.8pt, wrapped(part.text))) }
    if part.kind == "bullets" { list(..part.texts.map(wrapped)) }
    if part.kind == "facts" { facts(part) }
    if part.kind == "table" { rows(part) }
    if part.kind == "figure" { image(bytes(part.svg), format: "svg", width: 100%, alt: part.title) }
  }
}

#block(breakable: false, above: 2.4em)[
  #heading(if report.signers != () [Authorisation] else [Status of this report])
  #report.closing
  #if report.signers != () { table(
    columns: (auto,) + report.signature_fields.map(_ => 1fr), rows: (auto, 12mm), align: horizon,
    stroke: (x, y) => if x > 0 and y > 0 { 0.5pt + gray },
    [], ..report.signature_fields.map(strong),
    ..report.signers.map(role => (strong(role),) + report.signature_fields.map(_ => [])).flatten(),
  ) }
  #v(1em)
  #align(center, strong[End of report #report.number])
]
