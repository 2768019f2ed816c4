name: Chip simulation
paths:
  - name: antenna port
    range: [5 GHz, 8 GHz]
    method: conducted
    uncertainty: 1 dB  # how well the simulation is taken to predict the silicon
