"""The steps of the search for the direction and the polarisation in which an emission is strongest."""
