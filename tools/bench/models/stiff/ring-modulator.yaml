# A ring modulator with four diodes; the end values are those published in the Test Set for IVP Solvers.
parameters: {C: 1.6e-8, Cs: 2e-12, Cp: 1e-8, R: 25000, Rp: 50, Lh: 4.45, L1: 0.002, L2: 5e-4, Rg1: 36.3, Rg2: 17.3, Ri: 50, Rc: 600, Is: 40.67286402e-9, slope: 17.7493332}
states: {y1: 0, y2: 0, y3: 0, y4: 0, y5: 0, y6: 0, y7: 0, y8: 0, y9: 0, y10: 0, y11: 0, y12: 0, y13: 0, y14: 0, y15: 0}
define:
  signal: 0.5*sin(2000*pi*t)
  carrier: 2*sin(20000*pi*t)
  d1: Is*(exp(slope*(y3 - y5 - y7 - carrier)) - 1)
  d2: Is*(exp(slope*(y6 - y4 - y7 - carrier)) - 1)
  d3: Is*(exp(slope*(y4 + y5 + y7 + carrier)) - 1)
  d4: Is*(exp(slope*(y7 - y3 - y6 + carrier)) - 1)
flow:
  y1: (y8 + (y11 - y10)/2 + y14 - y1/R)/C
  y2: (y9 + (y13 - y12)/2 + y15 - y2/R)/C
  y3: (y10 - d1 + d4)/Cs
  y4: (d2 - d3 - y11)/Cs
  y5: (y12 + d1 - d3)/Cs
  y6: (d4 - d2 - y13)/Cs
  y7: (d1 + d2 - d3 - d4 - y7/Rp)/Cp
  y8: -y1/Lh
  y9: -y2/Lh
  y10: (y1/2 - y3 - Rg2*y10)/L2
  y11: (y4 - y1/2 - Rg2*y11)/L2
  y12: (y2/2 - y5 - Rg2*y12)/L2
  y13: (y6 - y2/2 - Rg2*y13)/L2
  y14: (signal - y1 - (Ri + Rg1)*y14)/L1
  y15: -(y2 + (Rc + Rg1)*y15)/L1
run: {until: 1e-3}
# end: {y1: -2.339057358486745e-02, y2: -7.367485485540825e-03, y3: 2.582956709291169e-01, y4: -4.064465721283450e-01, y5: -4.039455665149794e-01, y6: 2.607966765422943e-01, y7: 1.106761861269975e-01, y8: 2.939904342435596e-07, y9: -2.840029933642329e-08, y10: 7.267198267264553e-04, y11: 7.929487196960840e-04, y12: -7.255283495698965e-04, y13: -7.941401968526521e-04, y14: 7.088495416976114e-05, y15: 2.390059075236570e-05}
# floor: 0.01
