duration: 10m
networks:
  - {name: phone, count: 4, protocol: ble, peripheral: sensor, interval: 30ms..50ms, packets: [2.5ms], supervision_timeout: 4s, choose: [interval]}
