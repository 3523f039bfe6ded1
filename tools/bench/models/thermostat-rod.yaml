# An insulated rod with a heater and a thermostat on each cell.
parameters:
  N: 1000
  k: 2
  heat[i in 1..N]: 0
states:
  T[i in 1..N]: 20 + 0.9*sin(0.37*i)
flow:
  T[i in 1..N]: k*(T[max(i - 1, 1)] - 2*T[i] + T[min(i + 1, N)]) - 0.1*(T[i] - 10) + heat[i]
events:
  cold[i in 1..N]:
    when: T[i] <= 19
    set:
      heat[i]: 3
  warm[i in 1..N]:
    when: T[i] >= 21
    set:
      heat[i]: 0
run: {until: 5}
