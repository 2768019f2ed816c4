"""A chip's settings, and the figures of a mode that follow from them."""
