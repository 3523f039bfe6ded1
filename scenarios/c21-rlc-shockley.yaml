# ARGESIM C21, the RLC circuit with a Shockley diode that passes no reverse current.
# Published at 2 microseconds: uC = -0.01328949 and uD = 0.0318124. This model gives 0.0318125 there.
# The data follow the solution set github.com/cea-wismar/ArgesimC21; the signs are reconstructed
# to match its results.
name: RLC circuit, Shockley diode
parameters: {R1: 1000, R2: 20, L: 25.3e-6, C: 100e-9, frequency: 150e3, IS: 1e-8, UT: 0.026}
inputs:
  u0: -sin(2*pi*frequency*t)
states: {i: 0, uC: 0}
define:
  iD: if(uD >= 0, IS*(exp(uD/UT) - 1), 0)
flow: {i: (u0 - R1*i + uD)/L, uC: (i + iD)/C}
algebraic: {uD: 0}
equations:
  - uD = -(R2*(i + iD) + uC)
events:
  conduct: {crossing: uD, direction: rising}
  block: {crossing: uD, direction: falling}
run: {until: 20e-6, rtol: 1e-10, atol: 1e-14}
