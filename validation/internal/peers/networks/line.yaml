arrival-rate: 0.8
entry: s1
stations:
  s1: {service: 1, next: s2}
  s2: {service: 1, next: s3}
  s3: {service: 1, next: s4}
  s4: {service: 1, next: s5}
  s5: {service: 1}
