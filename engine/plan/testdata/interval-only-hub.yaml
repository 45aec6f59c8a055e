duration: 1m
networks:
  - {name: sensor, count: 4, protocol: ble, central: hub, interval: 30ms..50ms, payload: [0, 244], supervision_timeout: 4s, choose: [interval]}
