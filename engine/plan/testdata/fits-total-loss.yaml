networks:
  - {name: s, count: 12, interval: 7.5ms..10ms, channels: 1, choose: [interval]}
