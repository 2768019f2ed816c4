"""What a clause can ask of the bench, with one module for each kind of instrument."""
