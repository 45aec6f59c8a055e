networks:
  - {name: a, protocol: ble, central: phone, peripheral: watch, interval: 75ms, offset: 0ms, supervision_timeout: 1s, drift_ppm: 0}
  - {name: b, protocol: ble, central: watch, peripheral: strap, interval: 75ms, offset: 40ms, supervision_timeout: 1s, choose: [offset], drift_ppm: 5}
