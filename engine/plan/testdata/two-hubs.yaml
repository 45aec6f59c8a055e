duration: 10s
networks:
  - {name: a, count: 3, protocol: ble, central: hubA, interval: 30ms, channel_map: [0..3], supervision_timeout: 200ms, choose: [offset]}
  - {name: b, count: 3, protocol: ble, central: hubB, interval: 30ms, channel_map: [0..3], supervision_timeout: 200ms, choose: [offset]}
