format: 1
duration: 8s
seed: 3
room: [6, 4]
radio: {path_loss_exponent: 2.2, adjacent_channels: true}
networks:
  - {name: heart, count: 3, protocol: ant, profile: heart_rate, drift_ppm: -50..50, peripheral_within_m: 3}
  - {name: pedal, protocol: ant, period: 328}
  - {name: watch, count: 2, protocol: ble, interval: 7.5ms..15ms, payload: [200, 200], channel_map: [22..28], supervision_timeout: 1s}
