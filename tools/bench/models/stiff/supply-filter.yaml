# An LC supply filter with an RC snubber is switched on and feeds a slowly varying load for an hour.
# The transient has died by the end, so the values are the forced response in closed form.
parameters: {U: 24, L: 1e-5, C: 1e-4, R: 0.004, Rs: 1, Cs: 1e-8}
states: {i: 0, u: 0, us: 0}
flow:
  i: (U - R*i - u)/L
  u: (i - (u - us)/Rs - 2 - sin(0.2*t))/C
  us: (u - us)/(Rs*Cs)
run: {until: 3600}
# end: {i: 1.455928370670054, u: 23.99417796459487}
