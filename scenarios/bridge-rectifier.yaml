# Four ideal diodes feed a smoothing capacitor and its load from a source with resistance. Each
# diode is a complementarity condition: its current or its reverse voltage is zero, and neither is
# negative.
name: Bridge rectifier
parameters: {V: 17, f: 50, Rs: 0.5, C: 2.2e-3, R: 20}
inputs: {u: V*sin(2*pi*f*t)}
states: {vc: 0}
algebraic: {va: 0, vb: 0, i1: 0, i2: 0, i3: 0, i4: 0}
define: {line: i1 - i3}
flow: {vc: (i1 + i2 - vc/R)/C}
equations:
  - min(i1, vc - va) = 0
  - min(i2, vc - vb) = 0
  - min(i3, va) = 0
  - min(i4, vb) = 0
  - va - vb = u - Rs*line
  - line = i4 - i2
run: {until: 0.1}
