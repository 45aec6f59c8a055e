duration: 1m
networks:
  - {name: mouse, protocol: ble, short_intervals: true, central: dongle, interval: 1ms, phy: 2M, payload: [0, 12], encrypted: true, supervision_timeout: 4s}
  - {name: keyboard, protocol: ble, central: dongle, interval: 7.5ms..10ms, phy: 2M, payload: [0, 16], encrypted: true, supervision_timeout: 4s, choose: [interval]}
