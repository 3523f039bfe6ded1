name: Chain of blocks with dry friction
description: >
  Blocks on a rough floor, each tied by springs to its neighbours and to a plate that moves steadily.
  They stick and slip in turn. The number of events grows in proportion to N.
parameters:
  N: 200
  k: 2
  speed: 0.2
  F[i in 1..N]: 1 + 0.5*sin(i^2)
states:
  x[i in 1..N]: 0
  v[i in 1..N]: 0
flow:
  x[i in 1..N]: v[i]
  v[i in 1..N]: >
    speed*t - x[i] - F[i]*sign(v[i])
    + k*if(i > 1, x[i - 1] - x[i], 0) + k*if(i < N, x[i + 1] - x[i], 0)
run: {until: 30}
