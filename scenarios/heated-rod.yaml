# A copper rod in N slices, heated at one end and held at room temperature at the other.
# A thermostat reads the slice a third of the way along, so its heat arrives late.
name: heated rod
parameters:
  N: 60
  length: 0.3
  diffusivity: 1.1e-4
  dx: length/N
  room: 20
  gradient: 400                         # that the heater drives at its end
  on: 1
  sensor: round(N/3)
units: {t: s, T: °C, mean: °C}
states:
  T[1..N]: room
define:
  mean: sum(T[i] for i in 1..N)/N
flow:
  T[1]: diffusivity*(T[2] - T[1] + on*gradient*dx)/dx^2
  T[i in 2..N - 1]: diffusivity*(T[i - 1] - 2*T[i] + T[i + 1])/dx^2
  T[N]: diffusivity*(T[N - 1] - 3*T[N] + 2*room)/dx^2
events:
  hot: {when: "T[sensor] >= 55", set: {on: 0}}
  cold: {when: "T[sensor] <= 50", set: {on: 1}}
run: {until: 900}
