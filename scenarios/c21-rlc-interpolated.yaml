# ARGESIM C21, the RLC circuit with the diode of c21-rlc-shockley.yaml interpolated at 3, 5 or 10
# equally spaced voltages; choose with --set points=N.
# The data follow the solution set github.com/cea-wismar/ArgesimC21; the signs are reconstructed
# to match its results.
name: RLC circuit, interpolated diode
parameters: {R1: 1000, R2: 20, L: 25.3e-6, C: 100e-9, frequency: 150e3, points: 10}
inputs:
  u0: -sin(2*pi*frequency*t)
states: {i: 0, uC: 0}
tables:
  diode3:
    points: [[0, 0], [0.0192, 1.09271347744e-08], [0.0384, 3.37944969867e-08]]
  diode5:
    points: [[0, 0], [0.0096, 4.46621400866e-09], [0.0192, 1.09271347744e-08],
             [0.0288, 2.02736410235e-08], [0.0384, 3.37944969867e-08]]
  diode10:
    points: [[0, 0], [0.00426666666667, 1.78335163784e-09], [0.00853333333333, 3.88473758209e-09],
             [0.0128, 6.36087453289e-09], [0.0170666666667, 9.27859377236e-09],
             [0.0213333333333, 1.27166449503e-08], [0.0256, 1.67678215481e-08],
             [0.0298666666667, 2.1541465388e-08], [0.0341333333333, 2.7166417784e-08],
             [0.0384, 3.37944969867e-08]]
define:
  iD: if(points == 3, diode3(uD), if(points == 5, diode5(uD), diode10(uD)))
flow: {i: (u0 - R1*i + uD)/L, uC: (i + iD)/C}
algebraic: {uD: 0}
equations:
  - uD = -(R2*(i + iD) + uC)
events:
  conduct: {crossing: uD, direction: rising}
  block: {crossing: uD, direction: falling}
run: {until: 20e-6, rtol: 1e-10, atol: 1e-14}
