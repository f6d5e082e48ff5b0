arrival-rate: 100/s
entry: web
stations:
  web:   {service: "lognormal:10ms:scv=2", servers: 4, discipline: ps, next: cache}
  cache: {service: 2ms, next: {db: 0.4}}
  db:    {service: 25ms, servers: 2}
