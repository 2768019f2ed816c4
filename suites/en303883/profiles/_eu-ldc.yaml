# For the classes in which a low duty cycle raises a limit.
extends: _eu.yaml
# The decision leaves these to the product standards, which were not read.
ldc:
  source: Dutch licence-exemption regulation of 2008 (revoked), annexes 8 and 9
  longest_burst: 5 ms
  mean_off: 38 ms
  per_second: 5 %
  per_hour: 0.5 %
  unconfirmed: [mean_off]
