# What the EU's radar bands share. These are the legal limits within the band, measured by the methods of this standard.
# They are not the product standards EN 302 264 and EN 305 550, which were not read.
scope: operating-range
averaging: repetition-time
# The legal texts give neither the averaging time nor the level of the band's edges.
x_db: 23 dB
unconfirmed: [x_db]
