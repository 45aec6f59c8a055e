duration: 10s
networks:
  - {name: phone, protocol: ble, peripheral: watch, central: ph, interval: 75ms, supervision_timeout: 1s, choose: [offset]}
  - {name: strap, protocol: ble, central: watch, interval: 75ms, supervision_timeout: 1s, choose: [offset]}
