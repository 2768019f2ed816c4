"""The virtual instruments: each turns its maker's commands into actions on the simulated world."""
