"""The steps from a raw trace to e.i.r.p. that need measurements of their own."""
