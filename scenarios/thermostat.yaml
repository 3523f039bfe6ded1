# A room with an on-off heater: the textbook hybrid automaton, with numbers of our own.
# Time is in minutes.
name: thermostat
parameters: {outside: 10, heated: 30, tau: 20, low: 19, high: 21}
states: {T: 15}
modes:
  heating:
    flow: {T: (heated - T)/tau}
    events:
      warm: {when: T >= high, goto: cooling}
  cooling:
    flow: {T: (outside - T)/tau}
    events:
      cold: {when: T <= low, goto: heating}
run: {until: 60, rtol: 1e-10, atol: 1e-12}

# The first phase lasts tau*log(15/9), and each later one tau*log(11/9).
reference:
  warm: [10.216512475319814, 18.24334029380586, 26.27016811229191, 34.29699593077796,
         42.323823749264015, 50.35065156775007, 58.377479386236125]
  cold: [14.229926384562837, 22.256754203048885, 30.283582021534933, 38.31040984002099,
         46.33723765850704, 54.3640654769931]
