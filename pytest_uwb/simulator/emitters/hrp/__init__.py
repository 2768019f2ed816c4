"""IEEE 802.15.4z frames, built chip by chip."""
