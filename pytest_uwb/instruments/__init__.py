"""What the author of a driver reads: the roles, the link, traces, the clock, the operator and the contract."""
