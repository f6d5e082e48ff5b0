arrival-rate: 0.55
entry: s1
stations:
  s1: {service: 1, next: {s2: 0.4, s3: 0.4}}
  s2: {service: 1, next: {s3: 0.4, s4: 0.4}}
  s3: {service: 1, next: {s4: 0.4, s5: 0.4}}
  s4: {service: 1, next: {s5: 0.4, s1: 0.4}}
  s5: {service: 1, next: {s1: 0.4, s2: 0.4}}
