seed: 4
networks:
  - {name: node, count: 3, interval: 7.5ms..50ms, channels: 2}
