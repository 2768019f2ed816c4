"""The measurements of clauses 5.2 to 5.5, which the other clauses build on."""
