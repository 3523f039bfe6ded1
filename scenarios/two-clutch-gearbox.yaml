# A car with a dual-clutch gearbox drives off in first gear and shifts to second. Each clutch is a
# Coulomb torque with a prescribed limit, as in the example CoupledClutches of the Modelica Standard
# Library, but without its static peak. The numbers are our own.
#
# The first clutch locks at t = 0.3125. From t = 1 its limit falls while the second's rises; it
# slips again at t = 1 + 0.4*82/106.25, and the second locks once the engine has slowed down. While a
# clutch is locked, T1 or T2 is the torque that it carries.
name: two-clutch gearbox
parameters: {Je: 0.25, Jv: 140, drive: 150, load: 200, r1: 12, r2: 8, limit: 250}
states: {engine: 200, wheel: 0}
define:
  shift: clamp((t - 1)/0.4, 0, 1)
  T1: limit*(1 - shift)*sign(engine - r1*wheel)
  T2: limit*shift*sign(engine - r2*wheel)
flow:
  engine: (drive - T1 - T2)/Je
  wheel: (r1*T1 + r2*T2 - load)/Jv
run: {until: 3}
