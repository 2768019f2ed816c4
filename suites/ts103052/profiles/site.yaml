# The standard's figures are those of its clauses. This profile lets a device file name the suite.
name: The standard's own requirements
source: ETSI TS 103 052 V1.1.1
edges: stricter
