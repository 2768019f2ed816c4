"""The conditions that 47 CFR part 15 adds to the methods of SM.1754. A limits file switches each of them on."""
