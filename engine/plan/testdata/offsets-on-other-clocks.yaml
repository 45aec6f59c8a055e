duration: 10m
networks:
  - {name: phone, count: 4, protocol: ble, peripheral: sensor, interval: 10ms, packets: [2.5ms], supervision_timeout: 4s, choose: [offset]}
