"""From an instrument's reading to e.i.r.p., and how uncertain that is."""
