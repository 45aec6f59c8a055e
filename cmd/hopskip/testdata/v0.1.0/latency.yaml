format: 1
duration: 5s
seed: 2
networks:
  - {name: sleepy, interval: 10ms, channels: 2, latency: 3, supervision_timeout: 50ms}
  - {name: synced, count: 2, interval: 7.5ms..12.5ms, channels: 2, packets: [400us, 900us, 80us], sync: 40us, supervision_timeout: 30ms}
