population: 20
think: uniform:5:spread=0.5
entry: app
stations:
  app:  {service: 0.1, servers: 2, next: {disk: 0.6, wire: 0.1}}
  disk: {service: 0.06, next: app}
  wire: {service: "det:0.3", discipline: delay, next: {app: 0.5}}
