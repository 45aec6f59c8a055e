format: 1
duration: 6s
seed: 7
policy: first_come
networks:
  - {name: ecg, protocol: ble, central: hub, interval: 15ms..30ms, payload: [0, 244, 0, 244], supervision_timeout: 100ms}
  - {name: motion, count: 2, protocol: ble, central: hub, interval: 15ms, payload: [0, 244, 0, 120], supervision_timeout: 100ms}
  - {name: relay, protocol: ble, central: phone, peripheral: hub, interval: 20ms, supervision_timeout: 200ms}
