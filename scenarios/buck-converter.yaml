# The voltage-mode buck converter of Deane and Hamill (1990). The switch conducts while the amplified
# error of the output is below a ramp. As the input E rises past 24.5 V the ripple doubles its
# period, and beyond about 32.3 V it is chaotic.
name: buck converter
parameters: {E: 24, L: 20e-3, C: 47e-6, R: 22, T: 400e-6, gain: 8.4, reference: 11.3}
states: {v: 12, i: 0.6}
define:
  ramp: 3.8 + 4.4*mod(t/T, 1)
  supply: if(gain*(v - reference) < ramp, E, 0)
flow: {v: (i - v/R)/C, i: (supply - v)/L}
events:
  clock: {every: T}
run: {until: 400*T}
