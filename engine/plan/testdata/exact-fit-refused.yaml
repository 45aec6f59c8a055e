duration: 1m
networks:
  - {name: sensor, count: 8, protocol: ble, central: hub, interval: 20ms, packets: [2.5ms], supervision_timeout: 4s, choose: [offset]}
