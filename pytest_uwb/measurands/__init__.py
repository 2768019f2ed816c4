"""The numpy core: arrays in, numbers out, no I/O."""
