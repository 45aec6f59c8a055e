format: 1
duration: 6s
seed: 7
policy: least_recent
networks:
  - {name: ecg, protocol: ble, central: hub, interval: 17.5ms, offset: 8.217605ms, drift_ppm: 24, payload: [0, 244, 0, 244], access_address: 0xDC73FE5A, counter: 1910, supervision_timeout: 100ms}
  - {name: motion-1, protocol: ble, central: hub, interval: 15ms, offset: 8.533657ms, drift_ppm: 24, payload: [0, 244, 0, 120], access_address: 0x1D018D1F, counter: 48651, supervision_timeout: 100ms}
  - {name: motion-2, protocol: ble, central: hub, interval: 15ms, offset: 6.847801ms, drift_ppm: 24, payload: [0, 244, 0, 120], access_address: 0x30BCB08A, counter: 63367, supervision_timeout: 100ms}
  - {name: relay, protocol: ble, central: phone, peripheral: hub, interval: 20ms, offset: 11.746181ms, drift_ppm: -44, access_address: 0xD23586AA, counter: 40636, supervision_timeout: 200ms}
