"""What `judge` and `plan` need: the work of an engineer who records traces by hand."""
