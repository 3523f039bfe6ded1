# A pump feeds a junction through a check valve. A water tower floats on the junction, and a town
# draws from it. When the pump's head sags the valve closes, and the tower's flow reverses.
name: Pipe network with a check valve
parameters: {A: 400, kp: 1500, kt: 600, demand: 0.04, day: 86400}
inputs: {pump: 38 + 12*cos(2*pi*t/day)}
states: {level: 35}
algebraic: {head: 35, qp: 0, qt: 0}
flow: {level: qt/A}
equations:
  - min(qp, kp*qp*abs(qp) - (pump - head)) = 0
  - head - level = kt*qt*abs(qt)
  - qp = qt + demand
run: {until: 2*day}
