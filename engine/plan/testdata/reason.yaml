duration: 1m
networks:
  - {name: a, interval: 30ms, offset: 0ms, channels: 1, supervision_timeout: 1s, drift_ppm: 0}
  - {name: b, interval: 30ms, offset: 15ms, channels: 1, supervision_timeout: 1s, drift_ppm: 1, choose: [offset]}
