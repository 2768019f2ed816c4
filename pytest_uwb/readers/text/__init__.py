"""What all text formats share: encodings, separators, rows of numbers, headers and units."""
