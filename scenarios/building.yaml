# Twelve offices around a hall, each room with a thermostat of its own. As one automaton it would
# have 8,192 modes. The numbers are our own, and time is in hours.
name: building
parameters: {N: 12}
inputs:
  weather: 4 - 5*cos(2*pi*t/24)
components:
  room:
    parameters: {low: 19, high: 21, tau: 3, gain: 9}
    inputs: {around: 10}
    states: {T: 20}
    units: {T: °C}
    modes:
      idle:
        flow: {T: (around - T)/tau}
        events:
          cold: {when: T <= low, goto: heating}
      heating:
        flow: {T: (around - T)/tau + gain}
        events:
          warm: {when: T >= high, goto: idle}
parts:
  hall:
    use: room
    with:
      around: (weather + sum(office[i].T for i in 1..N)/N)/2
  office[i in 1..N]:
    use: room
    with:
      tau: 2.5 + i/N
      around: 0.7*weather + 0.3*hall.T
outputs: {starts: 0}
define:
  heaters: active(hall.heating) + sum(active(office[i].heating) for i in 1..N)
events:
  count: {after: [hall.cold, office.cold], set: {starts: starts + 1}}
units: {t: h, weather: °C}
run: {until: 24}
