# What every EU class shares.
source: Decision (EU) 2019/785 as adopted, article 2
scope: operating-range
edges: lower-segment
# EN 303 883-1 A.5.3. The product standards, which were not read, say which measurements are repeated there.
declared_extremes: [ofr, mean_psd, peak_psd]
min_bandwidth: 50 MHz
peak_around_f_m: true
# The decision gives no level for the bandwidth. This is the default of EN 303 883-1 5.2.1; the product standard,
# which was not read, may say 10 or 13 dB.
x_db: 23 dB
unconfirmed: [x_db]
