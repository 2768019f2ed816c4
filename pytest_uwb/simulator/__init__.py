"""The virtual bench. It shares no formula with the code that it checks, so a sign error cannot cancel."""
