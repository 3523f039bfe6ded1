# Pulse-coupled integrate-and-fire cells, as in Mirollo and Strogatz (1990), with numbers of our own.
# Each spike nudges all the other cells towards their threshold, until all of them fire together.
name: spiking network
parameters: {N: 50, drive: 2, pulse: 0.008}
states:
  v[i in 1..N]: mod(0.618*i, 1)
outputs:
  fired[1..N]: -1                       # the time of each cell's last spike
  spikes: 0
define:
  spread: max(v[i] for i in 1..N) - min(v[i] for i in 1..N)
flow:
  v[i in 1..N]: drive - v[i]
events:
  count: {after: spike, set: {spikes: spikes + 1}}
  spike[i in 1..N]:
    when: v[i] >= 1
    set:
      v[i]: 0
      fired[i]: t
      # A cell that has just fired is deaf for that instant.
      v[j in 1..N if j != i]: if(fired[j] < t, v[j] + pulse, v[j])
run: {until: 10}
