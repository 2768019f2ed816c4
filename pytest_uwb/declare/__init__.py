"""The device, bench and limits files: models, quantities and errors with line numbers."""
