# A pulse runs down a chain of MOS inverters, which is stiff and at rest everywhere else.
parameters: {N: 500, gain: 100, supply: 5, threshold: 1}
functions:
  current(gate, drain): max(gate - threshold, 0)^2 - max(gate - drain - threshold, 0)^2
define:
  pulse: max(0, min(min(t - 5, 5), 2.5*(17 - t)))
states:
  w[i in 1..N]: if(mod(i, 2) == 1, 5, 6.247e-3)
flow:
  w[i in 1..N]: supply - w[i] - gain*current(if(i > 1, w[i - 1], pulse), w[i])
events:
  edge:
    crossing: w[N] - 2.5
run: {until: 30 + N/5}
