# A relay heats a radiating body and reads it through a fast sensor: 1,000 switches. The end values
# are those of `--solver taylor --rtol 1e-15 --atol 1e-15`.
states: {body: 1, sensor: 1, heat: 1}
flow:
  body: 2*heat - 0.5*body^4
  sensor: 1e5*(body - sensor)
  heat: 0
events:
  switch:
    crossing: (2*heat - 1)*(sensor - 1) - 0.2
    direction: rising
    set: {heat: 1 - heat}
run: {until: 599.3}
# end: {body: 0.9681838934393087, sensor: 0.9681682865628449}
